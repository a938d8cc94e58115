import { runCase, type BaselineIndex, type CaseResults, type CaseStep } from "@sentinel/te";

/** Long enough that messages cost little, short enough that the progress bar moves. */
const BATCH_MS = 25;

/** One thread's part in a step. It starts with the circuit at `first`, then claims more from the shared counter. */
export interface Share<Step extends CaseStep = CaseStep> {
  readonly step: Step;
  readonly index: BaselineIndex;
  readonly circuits: readonly string[];
  readonly first: number;
  /** One number in shared memory: the next circuit that no thread has claimed. */
  readonly unclaimed: Int32Array;
}

export type Batch<Step extends CaseStep = CaseStep> = { position: number; result: CaseResults[Step] }[];

/** Works until no circuit is left, yielding the results as it goes. */
export function* workThrough<Step extends CaseStep>(share: Share<Step>): Generator<Batch<Step>> {
  const { step, index, circuits, unclaimed } = share;
  let position = share.first;
  while (position < circuits.length) {
    const batch: Batch<Step> = [];
    const until = performance.now() + BATCH_MS;
    do {
      batch.push({ position, result: runCase(step, index, circuits[position]) });
      position = Atomics.add(unclaimed, 0, 1);
    } while (position < circuits.length && performance.now() < until);
    yield batch;
  }
}

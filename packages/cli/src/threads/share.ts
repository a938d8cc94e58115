import { solveCase, type BaselineIndex, type CaseResult } from "@sentinel/te";

/** Long enough that messages cost little, short enough that the progress bar moves. */
const BATCH_MS = 25;

/** One thread's part in a round. It starts with the circuit at `first`, then claims more from the shared counter. */
export interface Share {
  readonly index: BaselineIndex;
  readonly circuits: readonly string[];
  readonly first: number;
  /** One number in shared memory: the next circuit that no thread has claimed. */
  readonly unclaimed: Int32Array;
}

export interface Solved extends CaseResult {
  /** In `Share.circuits`. */
  readonly position: number;
}

/** Works until no circuit is left, yielding the results in batches. */
export function* workThrough({ index, circuits, first, unclaimed }: Share): Generator<Solved[]> {
  let position = first;
  while (position < circuits.length) {
    const batch: Solved[] = [];
    const until = performance.now() + BATCH_MS;
    do {
      batch.push({ position, ...solveCase(index, circuits[position]) });
      position = Atomics.add(unclaimed, 0, 1);
    } while (position < circuits.length && performance.now() < until);
    yield batch;
  }
}

// A pass over all flows, as a task whose items are parts of them.
import { ALONE, type Crew, type Task } from "./tasks.ts";

const FLOWS_PER_PART = 2 ** 16;
/** A pass over fewer flows is over before another thread could help. */
const FLOWS_FOR_THREADS = 4 * FLOWS_PER_PART;

export const partCountOf = (flowCount: number): number => Math.ceil(flowCount / FLOWS_PER_PART);

export const crewFor = (flowCount: number, crew: Crew): Crew => (flowCount >= FLOWS_FOR_THREADS ? crew : ALONE);

/** The flows from `first` up to, but without, `end`. */
export interface FlowPart {
  readonly number: number;
  readonly first: number;
  readonly end: number;
}

export interface FlowPass<Input> extends Task<{ readonly input: Input; readonly flowCount: number }> {
  /** Returns when all parts are done. */
  run(crew: Crew, input: Input, flowCount: number): void;
}

/** `work` may write only to shared memory. */
export function flowPass<Input>(name: string, work: (input: Input, part: FlowPart) => void): FlowPass<Input> {
  return {
    name,
    prepare:
      ({ input, flowCount }) =>
      (number) =>
        work(input, {
          number,
          first: number * FLOWS_PER_PART,
          end: Math.min(flowCount, (number + 1) * FLOWS_PER_PART),
        }),
    run(crew, input, flowCount) {
      crewFor(flowCount, crew).start(this, { input, flowCount }, partCountOf(flowCount))();
    },
  };
}

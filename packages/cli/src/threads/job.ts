/** The places of `Job.counts`. */
export const [CLAIMED, DONE, FAILED] = [0, 1, 2];

/** One task, as every thread is told of it. Each claims items from a counter that they share, until none is left. */
export interface Job {
  readonly id: number;
  readonly task: string;
  /** Left out if the job before had the same task and input. */
  readonly input?: unknown;
  readonly firstItem: number;
  readonly itemCount: number;
  /** Whether items have results to send back. If not, they are only counted as DONE. */
  readonly hasResults: boolean;
  /** In shared memory. */
  readonly counts: Int32Array;
}

/** What a worker has made of some items. */
export interface Batch {
  readonly jobId: number;
  readonly results: [item: number, result: unknown][];
}

/** The next item that no thread has, or undefined. */
export function claim({ counts, firstItem, itemCount }: Job): number | undefined {
  const item = Atomics.add(counts, CLAIMED, 1);
  return item < itemCount ? firstItem + item : undefined;
}

/** Work in items that do not depend on each other, so that any thread can take any of them. */
export interface Task<Input, Result = void> {
  /** By which a thread finds its own copy of the task. */
  readonly name: string;
  /** Each thread calls it once. The input is plain data, which threads share as far as it is in shared memory. */
  prepare(input: Input): (item: number) => Result;
}

/** The threads that tasks are spread over. No result may depend on how many there are. */
export interface Crew {
  /**
   * Begins a task whose items write their results to shared memory. The function that it returns joins in, and returns
   * when all items are done. Until then, nothing that they read may change.
   *
   * The items are counted from `firstItem`. To give the same input as the last time saves sending it to the threads, so
   * all that changes in it between calls must be in shared memory.
   */
  start<Input>(task: Task<Input>, input: Input, itemCount: number, firstItem?: number): () => void;
  /** The result of each item, in their order. */
  map<Input, Result>(
    task: Task<Input, Result>,
    input: Input,
    itemCount: number,
  ): AsyncIterable<Result> | Iterable<Result>;
}

/** The calling thread alone. */
export const ALONE: Crew = {
  start:
    (task, input, itemCount, firstItem = 0) =>
    () => {
      const run = task.prepare(input);
      for (let item = 0; item < itemCount; item++) run(firstItem + item);
    },
  *map(task, input, itemCount) {
    const run = task.prepare(input);
    for (let item = 0; item < itemCount; item++) yield run(item);
  },
};

/**
 * Yields each item once its batch is done. The next batch has been begun by then, so that other threads work ahead of
 * the caller. `begin` is given some items, and passes them to `Crew.start`.
 */
export function* workingAhead(
  itemCount: number,
  batchSize: number,
  begin: (count: number, firstItem: number) => () => void,
): Generator<number> {
  const beginAt = (first: number): (() => void) | undefined =>
    first < itemCount ? begin(Math.min(batchSize, itemCount - first), first) : undefined;
  for (let first = 0, finish = beginAt(0); finish; first += batchSize) {
    const finishNext = beginAt(first + batchSize);
    finish();
    finish = finishNext;
    for (let item = first; item < Math.min(first + batchSize, itemCount); item++) yield item;
  }
}

export const sharedInts = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
export const sharedUints = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));
export const sharedFloats = (length: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * length));
export const sharedBytes = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));

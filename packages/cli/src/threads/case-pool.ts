import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Network } from "@sentinel/proto";
import type { BaselineIndex, CaseResult } from "@sentinel/te";
import { unpack, type Packed } from "./packing.ts";
import { workThrough, type Solved } from "./share.ts";

/** A small network has too few cases to keep many threads busy. */
const LINKS_PER_THREAD = 32;
/** The bundle of case-worker.ts, which lies beside the command's. */
const WORKER_FILE = new URL("./case-worker.js", import.meta.url);

export const poolFor = ({ links }: Network, mostThreads: number): CasePool =>
  new CasePool(Math.min(mostThreads, Math.ceil(links.length / LINKS_PER_THREAD)), WORKER_FILE);

/** Spreads failure cases over this thread and its workers. The workers start at once, to be loaded when needed. */
export class CasePool {
  readonly #workers: Worker[];
  /** Rejects when a worker dies, so that no round waits for it. */
  readonly #crash: Promise<never>;

  constructor(threads: number, workerFile: URL) {
    this.#workers = Array.from({ length: threads - 1 }, () => new Worker(workerFile));
    this.#crash = new Promise((_, reject) => {
      for (const worker of this.#workers) worker.on("error", reject);
    });
    this.#crash.catch(() => undefined);
  }

  /** One round at a time. The results are in the order of `circuits`. */
  async solve(
    index: BaselineIndex,
    circuits: readonly string[],
    onProgress: (done: number) => void,
  ): Promise<CaseResult[]> {
    const results = new Array<CaseResult>(circuits.length);
    let done = 0;
    let onAllDone = (): void => undefined;
    const collect = (batch: readonly Solved[]): void => {
      for (const { position, ...result } of batch) results[position] = result;
      done += batch.length;
      onProgress(done);
      if (done === circuits.length) onAllDone();
    };

    const unclaimed = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    unclaimed[0] = this.#workers.length + 1;
    this.#workers.forEach((worker, position) => {
      worker.removeAllListeners("message").on("message", (batch: Packed[]) => collect(batch.map(unpack)));
      worker.postMessage({ index, circuits, unclaimed, first: position + 1 });
    });
    for (const batch of workThrough({ index, circuits, unclaimed, first: 0 })) {
      collect(batch);
      await nextTurn();
    }
    if (done < circuits.length)
      await Promise.race([new Promise<void>((resolve) => (onAllDone = resolve)), this.#crash]);
    return results;
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }
}

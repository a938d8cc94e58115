import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { BaselineIndex, CaseResults, CaseRunner, CaseStep } from "@sentinel/te";
import { workThrough, type Batch } from "./share.ts";

/** With fewer links than this for each thread, starting one costs more than it saves. */
const LINKS_PER_THREAD = 32;

type Progress = (step: CaseStep, done: number, total: number) => void;

/** Spreads the circuits of a step over this thread and its workers. */
export class CasePool {
  readonly #threads: number;
  readonly #onProgress: Progress;
  readonly #workers: Worker[] = [];
  /** Rejects when a worker dies, so that no step waits for it. */
  #crash = new Promise<never>(() => undefined);

  constructor(threads: number, onProgress: Progress) {
    this.#threads = threads;
    this.#onProgress = onProgress;
  }

  /** Starts the workers ahead of need, so that they load while this thread routes the baseline. */
  startFor(linkCount: number): void {
    const threads = Math.min(this.#threads, linkCount / LINKS_PER_THREAD);
    this.#crash = new Promise((_, reject) => {
      while (this.#workers.length + 2 <= threads)
        this.#workers.push(new Worker(new URL("./case-worker.js", import.meta.url)).on("error", reject));
    });
    this.#crash.catch(() => undefined);
  }

  readonly runCases: CaseRunner = async <Step extends CaseStep>(
    step: Step,
    index: BaselineIndex,
    circuits: readonly string[],
  ) => {
    const results = new Array<CaseResults[Step]>(circuits.length);
    const unclaimed = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    unclaimed[0] = this.#workers.length + 1;
    const share = { step, index, circuits, unclaimed };

    let done = 0;
    let onAllDone = (): void => undefined;
    const collect = (batch: Batch<Step>): void => {
      for (const { position, result } of batch) results[position] = result;
      done += batch.length;
      this.#onProgress(step, done, circuits.length);
      if (done === circuits.length) onAllDone();
    };

    this.#workers.forEach((worker, position) => {
      worker
        .removeAllListeners("message")
        .on("message", collect)
        .postMessage({ ...share, first: position + 1 });
    });
    for (const batch of workThrough({ ...share, first: 0 })) {
      collect(batch);
      await nextTurn();
    }
    if (done < circuits.length)
      await Promise.race([new Promise<void>((resolve) => (onAllDone = resolve)), this.#crash]);
    return results;
  };

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }
}

import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { ALONE, sharedInts, type Crew, type Task } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { claim, DONE, FAILED, type Batch, type Job } from "./job.ts";

/** A small network has too few cases to keep many threads busy. */
const LINKS_PER_THREAD = 64;
/** The bundle of case-worker.ts, which lies beside the command's. */
const WORKER_FILE = new URL("./case-worker.js", import.meta.url);
/** How long this thread works, or waits, before it looks for news from the workers. */
const TURN_MS = 20;
/** A worker's last item mostly ends within this time, which is less than it takes to sleep and wake. */
const SPIN_MS = 1;

/** Runs `work` with up to so many threads, and ends them afterwards. */
export async function withThreads<Result>(
  { links }: Network,
  mostThreads: number,
  work: (crew: Crew) => Promise<Result>,
): Promise<Result> {
  const threads = Math.min(mostThreads, Math.ceil(links.length / LINKS_PER_THREAD));
  if (threads <= 1) return work(ALONE);
  const pool = new ThreadPool(threads, WORKER_FILE);
  return work(pool).finally(() => pool.close());
}

/** This thread and its workers. It never waits for a worker that has not begun, so one that is still loading costs nothing. */
export class ThreadPool implements Crew {
  readonly #workers: Worker[];
  /** Rejects when a worker dies, so that nothing waits for it. */
  readonly #crash: Promise<never>;
  #lastId = 0;

  constructor(threads: number, workerFile: URL) {
    this.#workers = Array.from({ length: threads - 1 }, () => new Worker(workerFile));
    this.#crash = new Promise((_, reject) => {
      for (const worker of this.#workers) worker.on("error", reject);
    });
    this.#crash.catch(() => undefined);
  }

  start<Input>(task: Task<Input>, input: Input, itemCount: number): () => void {
    const job = this.#announce(task.name, input, itemCount, false);
    const { counts } = job;
    return () => {
      const run = task.prepare(input);
      for (let item = claim(job); item !== undefined; item = claim(job)) {
        run(item);
        Atomics.add(counts, DONE, 1);
      }
      const sleepFromMs = performance.now() + SPIN_MS;
      for (let done = Atomics.load(counts, DONE); done < itemCount; done = Atomics.load(counts, DONE)) {
        if (Atomics.load(counts, FAILED) === 1) throw new Error(`a worker has failed to ${task.name}`);
        if (performance.now() > sleepFromMs) Atomics.wait(counts, DONE, done, TURN_MS);
      }
    };
  }

  async *map<Input, Result>(task: Task<Input, Result>, input: Input, itemCount: number): AsyncGenerator<Result> {
    const job = this.#announce(task.name, input, itemCount, true);
    const ready = new Map<number, Result>();
    let wake = (): void => undefined;
    const collect = ({ jobId, results }: Batch): void => {
      if (jobId === job.id) for (const [item, result] of results) ready.set(item, result as Result);
      wake();
    };
    for (const worker of this.#workers) worker.on("message", collect);
    try {
      const run = task.prepare(input);
      let turnMs = performance.now();
      for (let wanted = 0; wanted < itemCount; wanted++) {
        while (!ready.has(wanted)) {
          const item = claim(job);
          if (item === undefined) await Promise.race([new Promise<void>((resolve) => (wake = resolve)), this.#crash]);
          else ready.set(item, run(item));
          if (performance.now() - turnMs < TURN_MS) continue;
          await nextTurn();
          turnMs = performance.now();
        }
        yield ready.get(wanted) as Result;
        ready.delete(wanted);
      }
    } finally {
      for (const worker of this.#workers) worker.off("message", collect);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }

  #announce(task: string, input: unknown, itemCount: number, hasResults: boolean): Job {
    const job = { id: ++this.#lastId, task, input, itemCount, hasResults, counts: sharedInts(3) };
    for (const worker of this.#workers) worker.postMessage(job);
    return job;
  }
}

import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { ALONE, sharedInts, type Crew, type Task } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { claim, DONE, FAILED, type Batch, type Job } from "./job.ts";

/** A small network has too few cases to keep many threads busy. */
const LINKS_PER_THREAD = 32;
/** The bundle of case-worker.ts, which lies beside the command's. */
const WORKER_FILE = new URL("./case-worker.js", import.meta.url);
/** How long this thread works, or waits, before it looks for news from the workers. */
const TURN_MS = 20;
/** A worker's last item mostly ends within this time, which is less than it takes to sleep and wake. */
const SPIN_MS = 1;

/** A worker must first load and compile the solver, which slows this thread too. Less work than this is done sooner alone. */
const WORTH_WORKERS_MS = 1500;
/** The first items are slow, as the code is still cold, so the rest is not judged by them until this time has passed. */
const WARM_UP_MS = 200;

/** Runs `work` on so many threads. With no number it has all cores, but only for work that is long enough to gain. */
export async function withThreads<Result>(
  { links }: Network,
  asked: number | undefined,
  work: (crew: Crew) => Promise<Result>,
): Promise<Result> {
  const threads = Math.min(asked ?? availableParallelism(), Math.ceil(links.length / LINKS_PER_THREAD));
  if (threads <= 1) return work(ALONE);
  const pool = new ThreadPool(threads, WORKER_FILE);
  if (asked !== undefined) pool.hire();
  return work(pool).finally(() => pool.close());
}

/**
 * This thread and its workers, which it starts once a task proves long enough. It never waits for a worker that has not
 * begun, so one that is still loading holds nothing up.
 */
export class ThreadPool implements Crew {
  readonly #threads: number;
  readonly #workerFile: URL;
  readonly #workers: Worker[] = [];
  /** Rejects when a worker dies, so that nothing waits for it. */
  readonly #crash: Promise<never>;
  #onCrash: (error: Error) => void = () => undefined;
  #onBatch: (batch: Batch) => void = () => undefined;
  #lastId = 0;
  /** The task and input that the workers have. */
  #sent: Pick<Job, "task" | "input"> | undefined;
  /** What this thread has made of the last input that `start` was given. */
  #prepared: (Pick<Job, "task" | "input"> & { readonly run: (item: number) => void }) | undefined;

  constructor(threads: number, workerFile: URL) {
    this.#threads = threads;
    this.#workerFile = workerFile;
    this.#crash = new Promise((_, reject) => (this.#onCrash = reject));
    this.#crash.catch(() => undefined);
  }

  /** Starts the workers, if they are not there yet, and gives them the job that is under way. */
  hire(job?: Job): void {
    while (this.#workers.length < this.#threads - 1) {
      const worker = new Worker(this.#workerFile).on("error", this.#onCrash);
      this.#workers.push(worker.on("message", (batch: Batch) => this.#onBatch(batch)));
      if (job) worker.postMessage(job);
      this.#sent = undefined;
    }
  }

  /** Only large networks have such tasks. */
  start<Input>(task: Task<Input>, input: Input, itemCount: number, firstItem = 0): () => void {
    this.hire();
    const job = this.#announce({ task: task.name, input, firstItem, itemCount, hasResults: false });
    const { counts } = job;
    return () => {
      if (this.#prepared?.task !== task.name || this.#prepared.input !== input)
        this.#prepared = { task: task.name, input, run: task.prepare(input) };
      const { run } = this.#prepared;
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
    const job = this.#announce({ task: task.name, input, firstItem: 0, itemCount, hasResults: true });
    const ready = new Map<number, Result>();
    let wake = (): void => undefined;
    this.#onBatch = ({ jobId, results }) => {
      if (jobId === job.id) for (const [item, result] of results) ready.set(item, result as Result);
      wake();
    };
    const run = task.prepare(input);
    const startMs = performance.now();
    for (let wanted = 0, turnMs = startMs; wanted < itemCount; wanted++) {
      while (!ready.has(wanted)) {
        const item = claim(job);
        if (item === undefined) await Promise.race([new Promise<void>((resolve) => (wake = resolve)), this.#crash]);
        else ready.set(item, run(item));
        if (performance.now() - turnMs < TURN_MS) continue;
        const spentMs = performance.now() - startMs;
        if (spentMs > WARM_UP_MS && (spentMs / (wanted + 1)) * (itemCount - wanted - 1) > WORTH_WORKERS_MS)
          this.hire(job);
        await nextTurn();
        turnMs = performance.now();
      }
      yield ready.get(wanted) as Result;
      ready.delete(wanted);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }

  #announce(work: Omit<Job, "id" | "counts">): Job {
    const job = { ...work, id: ++this.#lastId, counts: sharedInts(3) };
    const { input, ...withoutInput } = job;
    const isSent = this.#sent?.task === job.task && this.#sent.input === input;
    for (const worker of this.#workers) worker.postMessage(isSent ? withoutInput : job);
    this.#sent = job;
    return job;
  }
}

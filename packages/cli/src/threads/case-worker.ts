// A worker of `ThreadPool`.
import { parentPort } from "node:worker_threads";
import { WRITE_PIECES } from "@sentinel/formats";
import type { Task } from "@sentinel/model";
import { PLANNING_TASKS } from "@sentinel/te";
import { claim, DONE, FAILED, type Batch, type Job } from "./job.ts";

const TASKS: Task<never, unknown>[] = [...PLANNING_TASKS, WRITE_PIECES];
/** Long enough that messages cost little, short enough that the progress bar moves. */
const BATCH_MS = 20;

/** The last input that was sent. It is prepared only once this thread gets an item. */
let present: { readonly input: unknown; run?: (item: number) => unknown } = { input: undefined };

function workOn(job: Job): void {
  if ("input" in job) present = { input: job.input };
  let item = claim(job);
  if (item === undefined) return;
  const task = TASKS.find(({ name }) => name === job.task);
  if (!task) throw new Error(`a worker does not know the task "${job.task}"`);
  const run = (present.run ??= task.prepare(present.input as never));
  while (item !== undefined) {
    const batch: Batch = { jobId: job.id, results: [] };
    for (
      const until = performance.now() + BATCH_MS;
      item !== undefined && performance.now() < until;
      item = claim(job)
    ) {
      batch.results.push([item, run(item)]);
      if (Atomics.add(job.counts, DONE, 1) === job.itemCount - 1) Atomics.notify(job.counts, DONE);
    }
    if (job.hasResults) parentPort?.postMessage(batch);
  }
}

parentPort?.on("message", (job: Job) => {
  try {
    workOn(job);
  } catch (error) {
    // The main thread may be waiting where no event can reach it.
    Atomics.store(job.counts, FAILED, 1);
    throw error;
  }
});

import { setImmediate as nextTurn } from "node:timers/promises";
import { pause, type Context } from "@sentinel/runtime";
import type { Consumer, JsMsg } from "nats";
import type { JobQueue } from "../job-queue.ts";
import type { JobHandler } from "./job-handler.ts";

/** A worker takes about this much work at a time: enough to spread the cost of a pull and a write, too little to hoard. */
const BATCH = { ms: 200, mostJobs: 64 } as const;
const PULL_MS = 1000;
const RETRY_MS = 200;

/** Takes jobs from the queue until the service stops, and finishes those that it holds. */
export async function pullJobs(
  context: Context,
  queue: JobQueue,
  handler: JobHandler,
  jobTimeoutMs: number,
): Promise<void> {
  let consumer: Consumer | undefined;
  while (!context.signal.aborted)
    try {
      consumer ??= await queue.consumer(jobTimeoutMs);
      const size = Math.max(1, Math.min(BATCH.mostJobs, Math.floor(BATCH.ms / handler.msPerJob)));
      // Silence may mean that NATS has come back without the consumer.
      if ((await pullOnce(context, consumer, size, handler, jobTimeoutMs)) === 0) consumer = undefined;
    } catch (error) {
      if (consumer) context.log.warn({ reason: (error as Error).message }, "a pull of jobs failed");
      consumer = undefined;
      await pause(RETRY_MS, context.signal);
    }
}

/** Works on jobs as they come, rather than wait for a full batch. Resolves with their number. */
async function pullOnce(
  context: Context,
  consumer: Consumer,
  size: number,
  handler: JobHandler,
  jobTimeoutMs: number,
): Promise<number> {
  const pull = await consumer.fetch({ max_messages: size, expires: PULL_MS });
  const held = new Set<JsMsg>();
  const heartbeat = setInterval(
    () => context.bus.isConnected && held.forEach((message) => message.working()),
    jobTimeoutMs / 3,
  );
  // A pull that NATS has forgotten in a restart never ends by itself.
  const overdue = setTimeout(() => pull.stop(), 2 * PULL_MS);
  const waiting: JsMsg[] = [];
  let work = Promise.resolve();
  let count = 0;
  try {
    for await (const message of pull) {
      count++;
      held.add(message);
      if (waiting.push(message) > 1) continue;
      work = work.then(async () => {
        await nextTurn();
        const batch = waiting.splice(0);
        await handler.handle(batch).catch((error: unknown) => context.report(error));
        for (const each of batch) held.delete(each);
      });
    }
  } finally {
    clearTimeout(overdue);
    await work;
    clearInterval(heartbeat);
  }
  return count;
}

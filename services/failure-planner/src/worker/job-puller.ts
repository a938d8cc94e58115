import { setImmediate as nextTurn } from "node:timers/promises";
import { pause, type Context } from "@sentinel/runtime";
import type { Consumer, JsMsg } from "nats";
import type { JobQueue } from "../job-queue.ts";
import type { JobHandler } from "./job-handler.ts";

/** A worker takes about this much work at a time: enough to spread the cost of a pull and a write, too little to hoard. */
const BATCH = { ms: 200, mostMessages: 128 } as const;
/** Nor does it take more than this share of what is left in the queue, so that the workers end a round together. */
const SHARE_OF_QUEUE = 1 / 3;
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
  let queued = 0;
  while (!context.signal.aborted)
    try {
      consumer ??= await queue.consumer(jobTimeoutMs);
      const size = Math.min(BATCH.mostMessages, BATCH.ms / handler.msPerMessage, queued * SHARE_OF_QUEUE);
      const last = await pullOnce(context, consumer, Math.max(1, Math.floor(size)), handler, jobTimeoutMs);
      queued = last?.info.pending ?? 0;
      // Silence may mean that NATS has come back without the consumer.
      if (!last) consumer = undefined;
    } catch (error) {
      if (consumer) context.log.warn({ reason: (error as Error).message }, "a pull of jobs failed");
      consumer = undefined;
      await pause(RETRY_MS, context.signal);
    }
}

/** Works on jobs as they come, rather than wait for a full batch. Resolves with the last message, if any came. */
async function pullOnce(
  context: Context,
  consumer: Consumer,
  size: number,
  handler: JobHandler,
  jobTimeoutMs: number,
): Promise<JsMsg | undefined> {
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
  let last: JsMsg | undefined;
  try {
    for await (const message of pull) {
      last = message;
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
  return last;
}

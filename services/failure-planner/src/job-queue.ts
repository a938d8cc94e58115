import { SentinelError } from "@sentinel/proto";
import { Job } from "@sentinel/proto/records";
import type { Context } from "@sentinel/runtime";
import { toRecord } from "@sentinel/store";
import { AckPolicy, nanos, RetentionPolicy, StorageType, type Consumer, type JetStreamManager } from "nats";

const STREAM = "SENTINEL_JOBS";
const CONSUMER = "workers";
const SUBJECTS = "sentinel.v1.jobs";

type RoundId = Omit<Job, "circuit">;
const subjectOf = ({ name, planId, round }: RoundId): string => `${SUBJECTS}.${name}.${planId}.${round}`;

/** The JetStream work queue. Redis says which jobs are needed, so the queue can be lost and made again. */
export class JobQueue {
  readonly #context: Context;
  #hasStream = false;
  #hasConsumer = false;
  #hasComplained = false;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Of all plans. */
  depth(): Promise<number> {
    return this.#withStream(async (manager) => (await manager.streams.info(STREAM)).state.messages);
  }

  /** Waiting, or with a worker. */
  countJobs(round: RoundId): Promise<number> {
    return this.#withStream(async (manager) => {
      const { state } = await manager.streams.info(STREAM, { subjects_filter: subjectOf(round) });
      return state.subjects?.[subjectOf(round)] ?? 0;
    });
  }

  async add(round: RoundId, circuits: readonly string[]): Promise<void> {
    await this.#withStream((manager) => {
      const stream = manager.jetstream();
      return Promise.all(
        circuits.map((circuit) => stream.publish(subjectOf(round), toRecord(Job, { ...round, circuit }))),
      );
    });
  }

  /** A job goes to another worker if its own is silent for `jobTimeoutMs`. */
  consumer(jobTimeoutMs: number): Promise<Consumer> {
    return this.#withStream(async (manager) => {
      // Deliveries are not limited here, because NATS would leave such a job in the stream. The workers count them.
      const limits = { ack_wait: nanos(jobTimeoutMs), max_deliver: -1, max_ack_pending: -1 };
      if (!this.#hasConsumer)
        await manager.consumers.add(STREAM, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...limits });
      this.#hasConsumer = true;
      return manager.jetstream().consumers.get(STREAM, CONSUMER);
    });
  }

  async #withStream<Result>(work: (manager: JetStreamManager) => Promise<Result>): Promise<Result> {
    const { connection } = this.#context.bus;
    try {
      const manager = await connection.jetstreamManager({ checkAPI: false });
      if (!this.#hasStream)
        await manager.streams.add({
          name: STREAM,
          subjects: [`${SUBJECTS}.>`],
          retention: RetentionPolicy.Workqueue,
          storage: StorageType.File,
        });
      this.#hasStream = true;
      return await work(manager);
    } catch (error) {
      // Once for each spell of trouble. Without JetStream on the server, this is all that would tell why.
      if (this.#hasStream || !this.#hasComplained)
        this.#context.log.warn({ reason: (error as Error).message }, "JetStream is unavailable");
      this.#hasComplained = true;
      this.#hasStream = this.#hasConsumer = false;
      throw new SentinelError("unavailable", `JetStream is unavailable: ${(error as Error).message}`, { cause: error });
    }
  }
}

import { SentinelError } from "@sentinel/proto";
import { Job } from "@sentinel/proto/records";
import type { Context } from "@sentinel/runtime";
import { toRecord } from "@sentinel/store";
import { AckPolicy, nanos, RetentionPolicy, StorageType } from "nats";
import type { Consumer, ConsumerInfo, JetStreamManager, NatsError, StreamConfig } from "nats";

const STREAM = "SENTINEL_JOBS";
const CONSUMER = "workers";
const SUBJECTS = "sentinel.v1.jobs";
const NOT_FOUND = 404;

type RoundId = Omit<Job, "circuit">;
const subjectOf = ({ name, planId, round }: RoundId): string => `${SUBJECTS}.${name}.${planId}.${round}`;

function unlessMissing(error: unknown): undefined {
  if ((error as NatsError).api_error?.code === NOT_FOUND) return undefined;
  throw error;
}

/**
 * The JetStream work queue. Redis says which jobs are needed, so the queue can be lost and made again. A stream or a
 * consumer that is there already keeps its operator's settings, but for those that planning depends on.
 */
export class JobQueue {
  /** Why the last use of the queue failed, if it did. */
  trouble: string | undefined;
  readonly #context: Context;
  #stream: StreamConfig | undefined;
  #hasConsumer = false;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Of all plans. */
  depth(): Promise<number> {
    return this.#withStream(
      async (manager) => (await this.#backlog(manager)) ?? (await manager.streams.info(STREAM)).state.messages,
    );
  }

  /** At most so many jobs of the round are waiting, or with a worker. */
  countJobs(round: RoundId): Promise<number> {
    return this.#withStream(async (manager) => {
      const { state } = await manager.streams.info(STREAM, { subjects_filter: subjectOf(round) });
      return Math.min(state.subjects?.[subjectOf(round)] ?? 0, (await this.#backlog(manager)) ?? Infinity);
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
        await ((await this.#consumerInfo(manager))
          ? manager.consumers.update(STREAM, CONSUMER, limits)
          : manager.consumers.add(STREAM, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...limits }));
      this.#hasConsumer = true;
      return manager.jetstream().consumers.get(STREAM, CONSUMER);
    });
  }

  #consumerInfo(manager: JetStreamManager): Promise<ConsumerInfo | undefined> {
    return manager.consumers.info(STREAM, CONSUMER).catch(unlessMissing);
  }

  /** The unfinished jobs of a stream that keeps finished ones too. Undefined for a work queue, which does not. */
  async #backlog(manager: JetStreamManager): Promise<number | undefined> {
    const info = this.#stream?.retention === RetentionPolicy.Workqueue ? undefined : await this.#consumerInfo(manager);
    return info && info.num_pending + info.num_ack_pending;
  }

  async #findOrMakeStream({ streams }: JetStreamManager): Promise<StreamConfig> {
    const subject = `${SUBJECTS}.>`;
    const settings = {
      name: STREAM,
      subjects: [subject],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.File,
    };
    const { config } = (await streams.info(STREAM).catch(unlessMissing)) ?? (await streams.add(settings));
    if (config.subjects.includes(subject)) return config;
    // Subjects of one stream may not overlap.
    const others = config.subjects.filter((each) => !each.startsWith(`${SUBJECTS}.`));
    return (await streams.update(STREAM, { subjects: [...others, subject] })).config;
  }

  async #withStream<Result>(work: (manager: JetStreamManager) => Promise<Result>): Promise<Result> {
    const { connection } = this.#context.bus;
    try {
      const manager = await connection.jetstreamManager({ checkAPI: false });
      this.#stream ??= await this.#findOrMakeStream(manager);
      const result = await work(manager);
      this.trouble = undefined;
      return result;
    } catch (error) {
      const { message } = error as Error;
      const reason = message === "503" ? "the server does not offer it" : message;
      const trouble = `JetStream is unavailable: ${reason}`;
      if (trouble !== this.trouble) this.#context.log.warn({ reason }, "JetStream is unavailable");
      this.trouble = trouble;
      this.#stream = undefined;
      this.#hasConsumer = false;
      throw new SentinelError("unavailable", trouble, { cause: error });
    }
  }
}

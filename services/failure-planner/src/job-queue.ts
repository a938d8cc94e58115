import { SentinelError } from "@sentinel/proto";
import { Job } from "@sentinel/proto/records";
import type { Context } from "@sentinel/runtime";
import { toRecord, type Run } from "@sentinel/store";
import { AckPolicy, nanos, RetentionPolicy, StorageType } from "nats";
import type { Consumer, ConsumerInfo, JetStreamManager, NatsError, StreamConfig } from "nats";
import type { Lane } from "./lanes.ts";

/** The consumers of one work queue may not overlap, so each lane has a stream. */
const STREAMS: Readonly<Record<Lane, { readonly name: string; readonly subjects: string }>> = {
  routine: { name: "SENTINEL_JOBS", subjects: "sentinel.v1.jobs" },
  urgent: { name: "SENTINEL_URGENT_JOBS", subjects: "sentinel.v1.urgent-jobs" },
};
const CONSUMER = "workers";
const NOT_FOUND = 404;

/** The tag of the run that a job is for. Undefined for a job from a release that gave none. */
export const tagIn = (subject: string): string | undefined => subject.split(".").at(6);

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
  readonly #name: string;
  readonly #subjects: string;
  #stream: StreamConfig | undefined;
  #hasConsumer = false;

  constructor(context: Context, lane: Lane) {
    this.#name = STREAMS[lane].name;
    this.#subjects = STREAMS[lane].subjects;
    this.#context = context;
  }

  /** Of all plans. */
  depth(): Promise<number> {
    return this.#withStream(
      async (manager) => (await this.#backlog(manager)) ?? (await manager.streams.info(this.#name)).state.messages,
    );
  }

  /** At most so many messages of the round are waiting, or with a worker. */
  countMessages(run: Run, round: number): Promise<number> {
    return this.#withStream(async (manager) => {
      const { state } = await manager.streams.info(this.#name, { subjects_filter: this.#subjectOf(run, round) });
      return Math.min(state.subjects?.[this.#subjectOf(run, round)] ?? 0, (await this.#backlog(manager)) ?? Infinity);
    });
  }

  async add(run: Run, round: number, circuits: readonly string[], jobsPerMessage: number): Promise<void> {
    const records = Array.from({ length: Math.ceil(circuits.length / jobsPerMessage) }, (_, at) => {
      const [circuit, ...moreCircuits] = circuits.slice(at * jobsPerMessage, (at + 1) * jobsPerMessage);
      return toRecord(Job, { name: run.name, planId: run.id, round, circuit, moreCircuits });
    });
    await this.#withStream((manager) => {
      const stream = manager.jetstream();
      return Promise.all(records.map((record) => stream.publish(this.#subjectOf(run, round), record)));
    });
  }

  /** A job goes to another worker if its own is silent for `jobTimeoutMs`. */
  consumer(jobTimeoutMs: number): Promise<Consumer> {
    return this.#withStream(async (manager) => {
      // Deliveries are not limited here, because NATS would leave such a job in the stream. The workers count them.
      const limits = { ack_wait: nanos(jobTimeoutMs), max_deliver: -1, max_ack_pending: -1 };
      if (!this.#hasConsumer)
        await ((await this.#consumerInfo(manager))
          ? manager.consumers.update(this.#name, CONSUMER, limits)
          : manager.consumers.add(this.#name, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...limits }));
      this.#hasConsumer = true;
      return manager.jetstream().consumers.get(this.#name, CONSUMER);
    });
  }

  /** Whether it can be had, and some worker has asked for its jobs. */
  isServed(): Promise<boolean> {
    return this.#withStream((manager) => this.#consumerInfo(manager)).then(Boolean, () => false);
  }

  #subjectOf({ name, id, tag }: Run, round: number): string {
    return `${this.#subjects}.${name}.${id}.${round}.${tag}`;
  }

  #consumerInfo(manager: JetStreamManager): Promise<ConsumerInfo | undefined> {
    return manager.consumers.info(this.#name, CONSUMER).catch(unlessMissing);
  }

  /** The unfinished jobs of a stream that keeps finished ones too. Undefined for a work queue, which does not. */
  async #backlog(manager: JetStreamManager): Promise<number | undefined> {
    const info = this.#stream?.retention === RetentionPolicy.Workqueue ? undefined : await this.#consumerInfo(manager);
    return info && info.num_pending + info.num_ack_pending;
  }

  async #findOrMakeStream({ streams }: JetStreamManager): Promise<StreamConfig> {
    const subject = `${this.#subjects}.>`;
    const settings = {
      name: this.#name,
      subjects: [subject],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.File,
    };
    const { config } = (await streams.info(this.#name).catch(unlessMissing)) ?? (await streams.add(settings));
    if (config.subjects.includes(subject)) return config;
    // Subjects of one stream may not overlap.
    const others = config.subjects.filter((each) => !each.startsWith(`${this.#subjects}.`));
    return (await streams.update(this.#name, { subjects: [...others, subject] })).config;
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
      if (trouble !== this.trouble) this.#context.log.warn({ stream: this.#name, reason }, "JetStream is unavailable");
      this.trouble = trouble;
      this.#stream = undefined;
      this.#hasConsumer = false;
      throw new SentinelError("unavailable", trouble, { cause: error });
    }
  }
}

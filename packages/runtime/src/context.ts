import { setMaxListeners } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { SentinelError } from "@sentinel/proto";
import type { Logger } from "pino";
import { Registry } from "prom-client";
import { Bus, type Topic } from "./bus.ts";
import type { CommonConfig } from "./config.ts";
import { Database } from "./database.ts";
import { Bell, pause } from "./waiting.ts";
import { logOf } from "./log.ts";

/** However busy a network is, a watcher reads it no more often than this. */
const WATCH_GAP_MS = 20;
/** After a quiet time it may read so many times more at once, since one change brings a few events in a row. */
const SAVED_READS = 2;

/** A running service. `close` finishes or hands back what it is doing, and resolves when nothing is left open. */
export interface Service {
  readonly port: number;
  close(): Promise<void>;
}

interface Repetition {
  readonly intervalMs?: number;
  readonly bell?: Bell;
  readonly until?: AbortSignal;
}

/** The connections of one service, or of one of its threads. */
export class Context {
  readonly config: CommonConfig;
  readonly log: Logger;
  readonly database: Database;
  readonly bus: Bus;
  readonly metrics = new Registry();
  readonly #stopping = new AbortController();
  readonly #tasks = new Set<Promise<void>>();

  constructor(config: CommonConfig) {
    this.config = config;
    this.log = logOf(config.service, config.logLevel);
    this.database = new Database(config.redis, config.silenceMs, this.log);
    this.bus = new Bus(config.nats, config.silenceMs, this.log);
    setMaxListeners(0, this.#stopping.signal);
  }

  /** Aborts when the service begins to stop. */
  get signal(): AbortSignal {
    return this.#stopping.signal;
  }

  /** What is wrong with Redis or NATS. Undefined if nothing is. */
  get trouble(): string | undefined {
    return this.database.trouble ?? (this.bus.isConnected ? undefined : "NATS is unavailable: no connection");
  }

  /** Runs a task in the background, where a failure is logged. `close` waits for it. */
  async spawn(task: () => Promise<void>, fields: object = {}): Promise<void> {
    const running = task().catch((error: unknown) => this.report(error, fields));
    this.#tasks.add(running);
    await running;
    this.#tasks.delete(running);
  }

  /** Runs a step now, and again after each ring of the bell or each interval, until the service stops or `until` aborts. */
  repeat(
    step: () => Promise<void>,
    { intervalMs = this.config.reconcileMs, bell = new Bell(), until }: Repetition,
  ): void {
    until?.addEventListener("abort", () => bell.ring());
    void this.spawn(async () => {
      while (!this.signal.aborted && !until?.aborted) {
        await step().catch((error: unknown) => this.report(error));
        await bell.wait(intervalMs, this.signal);
      }
    });
  }

  /** A bell that rings whenever Redis becomes reachable, since events may have been of no use until then. */
  reconnections(): Bell {
    const bell = new Bell();
    this.database.onConnect(() => bell.ring());
    return bell;
  }

  report(error: unknown, fields: object = {}): void {
    if (this.signal.aborted) return;
    // The loss of a connection, or a refusal, has been logged once already by whoever met it.
    if (error instanceof SentinelError)
      this.log[error.code === "unavailable" ? "debug" : "warn"](fields, error.message);
    else this.log.error({ ...fields, err: error }, "unexpected error");
  }

  /** Yields at once, and then whenever the network may have changed. Throws `unavailable` when the service stops. */
  async *occasions(
    topics: readonly Topic[],
    network: string,
    cancelled: AbortSignal = this.signal,
  ): AsyncGenerator<void> {
    const bell = new Bell();
    const ring = (): void => bell.ring();
    const stopListening = this.bus.listen(topics, (name) => name === network && ring());
    cancelled.addEventListener("abort", ring);
    try {
      for (let nextMs = -Infinity; !cancelled.aborted && !this.signal.aborted;) {
        yield;
        const nowMs = performance.now();
        nextMs = Math.max(nextMs, nowMs - SAVED_READS * WATCH_GAP_MS) + WATCH_GAP_MS;
        await Promise.all([bell.wait(this.config.reconcileMs, this.signal), nextMs > nowMs && pause(nextMs - nowMs)]);
      }
      this.signal.throwIfAborted();
    } finally {
      stopListening();
      cancelled.removeEventListener("abort", ring);
    }
  }

  /** Yields what `read` returns, at once and whenever it differs. Nothing queues up behind a slow reader. */
  async *watch<State>(
    topics: readonly Topic[],
    network: string,
    cancelled: AbortSignal,
    read: () => Promise<State>,
  ): AsyncGenerator<State> {
    let last: State | undefined;
    for await (const _ of this.occasions(topics, network, cancelled)) {
      const state = await read();
      if (!isDeepStrictEqual(state, last)) yield state;
      last = state;
    }
  }

  /** `draining` runs once background work has been told to stop, while the connections are still there. */
  async close(draining: () => Promise<unknown> = () => Promise.resolve()): Promise<void> {
    this.#stopping.abort(new SentinelError("unavailable", "the service is stopping"));
    await Promise.all([draining(), ...this.#tasks]);
    await this.bus.close();
    this.database.close();
  }
}

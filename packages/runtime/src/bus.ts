import { EventEmitter } from "node:events";
import { SentinelError } from "@sentinel/proto";
import { connect, Events, type ConnectionOptions, type NatsConnection } from "nats";
import type { Logger } from "pino";
import type { ServerAccess } from "./config.ts";
import { pause } from "./waiting.ts";

const RECONNECT_MS = 200;
const QUESTIONS = "sentinel.v1.questions";

/** Resolves with undefined to leave the question to others. */
type Answerer = (question: Uint8Array) => Promise<Uint8Array | undefined>;

/**
 * What has changed for a network, or that an agent has taken over, with its generation in place of a network. An event
 * carries nothing else, and may be lost.
 */
export type Topic = "topology" | "draft" | "baseline" | "progress" | "plan" | "switches" | "takeover";

/** A password without a user is a token. */
function connectionOptions({ url, username, password, tls }: ServerAccess): ConnectionOptions {
  return {
    servers: new URL(url).host,
    tls,
    ...(username === undefined ? { token: password } : { user: username, pass: password }),
  };
}

/** NATS. It connects in the background, and never gives up. */
export class Bus {
  readonly #listeners = new EventEmitter<Record<Topic, [network: string]>>().setMaxListeners(0);
  readonly #topics = new Set<Topic>();
  readonly #answerers = new Map<string, Answerer>();
  readonly #closing = new AbortController();
  #connection: NatsConnection | undefined;
  #isConnected = false;

  constructor(access: ServerAccess, silenceMs: number, log: Logger) {
    void this.#stayConnected(access, silenceMs, log);
  }

  get isConnected(): boolean {
    return this.#isConnected;
  }

  get connection(): NatsConnection {
    if (this.#connection && this.#isConnected) return this.#connection;
    throw new SentinelError("unavailable", "NATS is unavailable: no connection");
  }

  announce(topic: Topic, network: string): void {
    if (this.#isConnected) this.#connection?.publish(`sentinel.v1.events.${topic}.${network}`);
  }

  /** For what this process serves from memory: its own listeners hear of it even while NATS is away. */
  announceHereToo(topic: Topic, network: string): void {
    this.#listeners.emit(topic, network);
    this.announce(topic, network);
  }

  /** Returns a function that stops listening. */
  listen(topics: readonly Topic[], listener: (network: string) => void): () => void {
    for (const topic of topics) {
      this.#listeners.on(topic, listener);
      if (!this.#topics.has(topic)) this.#subscribe(topic);
      this.#topics.add(topic);
    }
    return () => topics.forEach((topic) => this.#listeners.off(topic, listener));
  }

  /** Resolves with the first answer of any process, or with undefined if none comes. */
  async ask(subject: string, question: Uint8Array, timeoutMs: number): Promise<Uint8Array | undefined> {
    if (!this.#isConnected) return undefined;
    const answer = this.#connection?.request(`${QUESTIONS}.${subject}`, question, { timeout: timeoutMs });
    return (await answer?.catch(() => undefined))?.data;
  }

  /** From now on. Each subject may be given once. */
  answer(subject: string, answerer: Answerer): void {
    this.#answerers.set(subject, answerer);
    this.#serve(subject, answerer);
  }

  /** Sends what is still buffered, if it can. */
  async close(): Promise<void> {
    this.#closing.abort();
    if (this.#isConnected) await Promise.race([this.#connection?.flush().catch(() => undefined), pause(RECONNECT_MS)]);
    this.#isConnected = false;
    await this.#connection?.close();
  }

  #serve(subject: string, answerer: Answerer): void {
    this.#connection?.subscribe(`${QUESTIONS}.${subject}`, {
      callback: (error, message) => {
        if (error) return;
        // Whoever asks must manage without an answer anyway.
        answerer(message.data)
          .then((answer) => answer && message.respond(answer))
          .catch(() => undefined);
      },
    });
  }

  #subscribe(topic: Topic): void {
    this.#connection?.subscribe(`sentinel.v1.events.${topic}.*`, {
      callback: (error, message) => {
        if (!error) this.#listeners.emit(topic, message.subject.slice(message.subject.lastIndexOf(".") + 1));
      },
    });
  }

  async #stayConnected(access: ServerAccess, silenceMs: number, log: Logger): Promise<void> {
    const { signal } = this.#closing;
    const isClosing = (): boolean => signal.aborted;
    for (let attempt = 0; !isClosing(); attempt++) {
      try {
        const connection = await connect({
          ...connectionOptions(access),
          maxReconnectAttempts: -1,
          reconnectTimeWait: RECONNECT_MS,
          // The client gives a connection up when two pings are unanswered.
          pingInterval: silenceMs / 2,
          timeout: silenceMs,
        });
        if (isClosing()) {
          await connection.close();
          return;
        }
        log.info("connected to NATS");
        this.#connection = connection;
        this.#isConnected = true;
        for (const topic of this.#topics) this.#subscribe(topic);
        for (const [subject, answerer] of this.#answerers) this.#serve(subject, answerer);
        void this.#follow(connection, log);
        await connection.closed();
        this.#isConnected = false;
        this.#connection = undefined;
      } catch (error) {
        if (attempt === 0) log.warn({ reason: (error as Error).message }, "no connection to NATS");
      }
      await pause(RECONNECT_MS, signal);
    }
  }

  async #follow(connection: NatsConnection, log: Logger): Promise<void> {
    for await (const { type } of connection.status()) {
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.#isConnected = type === Events.Reconnect;
      if (this.#isConnected) log.info("connected to NATS");
      else log.warn("no connection to NATS");
    }
  }
}

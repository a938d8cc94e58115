import { isIP } from "node:net";
import { isDeepStrictEqual } from "node:util";
import { Redis, type RedisOptions } from "ioredis";
import type { Logger } from "pino";
import { parseAddress } from "./address.ts";
import type { RedisAccess } from "./config.ts";
import { fitnessOf, type Fitness } from "./redis-fitness.ts";

const COMMAND_TIMEOUT_MS = 30_000;
const RECONNECT_MS = 200;
/** Silence is counted in checks rather than in time, so that a stall of this thread is not taken for the server's. */
const CHECKS_PER_SILENCE = 5;
/** A server that is nearly full takes the small probe and refuses a plan, so a refusal outlasts a few good probes. */
const CHECKS_PER_REFUSAL = 3;
const CHECKS_PER_INSPECTION = 10;
/** Refusals that are about the server, rather than about one key. */
const SERVER_REFUSAL = /\b(OOM|READONLY|MISCONF|NOREPLICAS|NOPERM|MASTERDOWN|BUSY)\b/;
const IS_REPLICA = "it is a read-only replica";

/** Node names the host in the TLS handshake (SNI) only if it is told to, and an IP address may not be named. */
const serverName = (host: string): { servername?: string } =>
  isIP(host.replace(/^\[|\]$/g, "")) === 0 ? { servername: host } : {};

function optionsFor({ url, username, password, tls, sentinels }: RedisAccess, silenceMs: number): RedisOptions {
  const common = {
    ...{ username, password },
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_TIMEOUT_MS,
    connectTimeout: silenceMs,
    retryStrategy: () => RECONNECT_MS,
  };
  if (!sentinels) return { ...common, tls: tls && { ...tls, ...serverName(new URL(url).hostname) } };
  return {
    ...{ ...common, tls, sentinelTLS: tls, enableTLSForSentinelMode: tls !== undefined },
    ...{ sentinels: [...sentinels.addresses], name: sentinels.primaryName },
    ...{ sentinelUsername: sentinels.username, sentinelPassword: sentinels.password },
    sentinelCommandTimeout: silenceMs,
    sentinelRetryStrategy: () => RECONNECT_MS,
    // Leaves an old primary as soon as the Sentinels name a new one, since it takes writes until it is told.
    failoverDetector: true,
    natMap: (text) => {
      const address = parseAddress(text);
      return address ? { ...address, ...serverName(address.host) } : null;
    },
  };
}

/**
 * A connection to the primary, and what is wrong with it.
 *
 * An open socket proves nothing, so the server is asked all the time for a write that changes nothing. A connection
 * that falls silent, or leads to a replica, is replaced.
 */
export class RedisLink {
  readonly redis: Redis;
  /** Undefined until the server has been inspected. */
  fitness: Fitness | undefined;
  readonly #log: Logger;
  readonly #onUsable: () => void;
  readonly #timer: NodeJS.Timeout;
  #isPrimary = false;
  #isProbing = false;
  #absence: string | undefined;
  #refusal: { readonly reason: string; readonly atCheck: number } | undefined;
  #checks = 0;
  #quietChecks = 0;
  #bytesRead = 0;

  constructor(access: RedisAccess, silenceMs: number, log: Logger, onUsable: () => void) {
    this.#log = log;
    this.#onUsable = onUsable;
    this.redis = new Redis(access.url, optionsFor(access, silenceMs))
      .on("connect", () => (this.#quietChecks = 0))
      .on("ready", () => void this.#probe())
      .on("close", () => (this.#isPrimary = false))
      .on("error", ({ message }) => this.#noteAbsence(message));
    this.#timer = setInterval(() => this.#check(), silenceMs / CHECKS_PER_SILENCE);
  }

  /** Why nothing can be read. Undefined while the primary is connected. */
  get absence(): string | undefined {
    if (this.#isPrimary && this.redis.status === "ready") return undefined;
    return this.#absence === IS_REPLICA ? IS_REPLICA : "no connection";
  }

  /** Why the server cannot be relied on. Undefined if it can. */
  get trouble(): string | undefined {
    if (this.absence !== undefined) return `Redis is unavailable: ${this.absence}`;
    if (this.#refusal) return `Redis refuses writes: ${this.#refusal.reason}`;
    return this.fitness?.faults.length ? `Redis is unfit: ${this.fitness.faults.join(", and ")}` : undefined;
  }

  /** Takes note of a command that has failed. */
  noteFailure({ name, message }: Error): void {
    if (name !== "ReplyError") return;
    const kind = SERVER_REFUSAL.exec(message)?.[1];
    if (kind === "READONLY") {
      this.#replace(IS_REPLICA);
      return;
    }
    if (kind === undefined || !this.#refusal?.reason.includes(kind))
      this.#log.error({ reason: message }, "Redis refuses");
    if (kind !== undefined) this.#refusal = { reason: message, atCheck: this.#checks };
  }

  close(): void {
    clearInterval(this.#timer);
    this.redis.disconnect();
  }

  #check(): void {
    this.#checks++;
    const { status, stream } = this.redis;
    if (status !== "connect" && status !== "ready") return;
    // While a large write is still leaving, no answer is due. The command's own timeout covers that.
    const isQuiet = stream.bytesRead === this.#bytesRead && stream.writableLength === 0;
    this.#bytesRead = stream.bytesRead;
    this.#quietChecks = isQuiet ? this.#quietChecks + 1 : 0;
    if (this.#quietChecks >= CHECKS_PER_SILENCE) this.#replace("it has stopped answering");
    else if (status === "ready") void this.#probe();
  }

  async #probe(): Promise<void> {
    if (this.#isProbing) return;
    this.#isProbing = true;
    const { stream } = this.redis;
    // XX writes only to a key that exists, and this one never does. Redis still refuses it whenever it refuses writes.
    const error = await this.redis.set("sentinel:probe", "", "XX").then(
      () => undefined,
      (cause: unknown) => cause as Error,
    );
    if (error?.name === "ReplyError") this.noteFailure(error);
    else if (error && !stream.destroyed) this.#replace(error.message);
    if (!stream.destroyed && (!this.#isPrimary || this.#checks % CHECKS_PER_INSPECTION === 0)) await this.#inspect();
    this.#isProbing = false;
    if (stream.destroyed) return;

    if (this.#refusal && !error && this.#checks > this.#refusal.atCheck + CHECKS_PER_REFUSAL) {
      this.#refusal = undefined;
      this.#log.info("Redis takes writes again");
    }
    if (this.#isPrimary) return;
    this.#isPrimary = true;
    this.#absence = undefined;
    this.#log.info("connected to Redis");
    this.#onUsable();
  }

  async #inspect(): Promise<void> {
    const [info, setting] = await Promise.all([
      this.redis.info().catch(() => undefined),
      this.redis.config("GET", "appendfsync").catch(() => []),
    ]);
    if (info === undefined) return;
    const before = this.fitness;
    const { faults, risks } = (this.fitness = fitnessOf(info, (setting as string[]).at(1)));
    if (!isDeepStrictEqual(faults, before?.faults))
      for (const reason of faults) this.#log.error({ reason }, "Redis is unfit");
    if (!isDeepStrictEqual(risks, before?.risks))
      for (const reason of risks) this.#log.warn({ reason }, "Redis may lose writes");
  }

  /** The next connection looks the name up again, or asks the Sentinels. */
  #replace(reason: string): void {
    this.#isPrimary = false;
    this.#noteAbsence(reason);
    this.redis.stream.destroy();
  }

  /** Each reason is logged once, however often it comes in a row. */
  #noteAbsence(reason: string): void {
    if (reason !== this.#absence) this.#log.warn({ reason }, "no connection to Redis");
    this.#absence = reason;
  }
}

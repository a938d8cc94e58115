import { SentinelError } from "@sentinel/proto";
import { Redis } from "ioredis";
import type { Logger } from "pino";
import type { ServerAccess } from "./config.ts";

export type Value = string | number | Uint8Array;
export type Command = readonly [name: string, key: string, ...rest: Value[]];
/** A hash field and the value that it must have. Undefined means that it must be absent. */
export type Condition = readonly [key: string, field: string, value: string | number | undefined];

const COMMAND_TIMEOUT_MS = 30_000;
const RECONNECT_MS = 200;

/** ARGV: the number of conditions, three words for each, then each command's length and words. */
const COMMIT = `
local at = 2
for _ = 1, tonumber(ARGV[1]) do
  if (redis.call("HGET", ARGV[at], ARGV[at + 1]) or "") ~= ARGV[at + 2] then return 0 end
  at = at + 3
end
while at <= #ARGV do
  local length = tonumber(ARGV[at])
  redis.call(unpack(ARGV, at + 1, at + length))
  at = at + length + 1
end
return 1`;

const word = (value: Value): string | number | Buffer =>
  value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;

/** Redis. While it is away, calls fail at once as `unavailable`, and nothing is queued to be written later. */
export class Database {
  readonly #redis: Redis;

  constructor({ url, username, password, tls }: ServerAccess, log: Logger) {
    this.#redis = new Redis(url, {
      ...{ username, password, tls },
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
      retryStrategy: () => RECONNECT_MS,
    });
    let isComplaining = true;
    this.#redis.on("ready", () => {
      isComplaining = true;
      log.info("connected to Redis");
    });
    this.#redis.on("error", ({ message }) => {
      if (isComplaining) log.warn({ reason: message }, "no connection to Redis");
      isComplaining = false;
    });
  }

  get isConnected(): boolean {
    return this.#redis.status === "ready";
  }

  onConnect(listener: () => void): void {
    this.#redis.on("ready", listener);
  }

  /** Of one moment. */
  async fields(key: string, names: readonly string[]): Promise<(Buffer | undefined)[]> {
    return (await this.#call(this.#redis.hmgetBuffer(key, ...names))).map((value) => value ?? undefined);
  }

  allFields(key: string): Promise<Partial<Record<string, Buffer>>> {
    return this.#call(this.#redis.hgetallBuffer(key));
  }

  fieldCount(key: string): Promise<number> {
    return this.#call(this.#redis.hlen(key));
  }

  members(key: string): Promise<string[]> {
    return this.#call(this.#redis.smembers(key));
  }

  /** Runs all of the commands at once if all of the conditions hold, and resolves with whether they did. */
  async commit(conditions: readonly Condition[], commands: readonly Command[]): Promise<boolean> {
    const tests = conditions.flatMap(([key, field, value = ""]) => [key, field, value]);
    return (
      (await this.script(COMMIT, [
        conditions.length,
        ...tests,
        ...commands.flatMap((each) => [each.length, ...each]),
      ])) === 1
    );
  }

  script(lua: string, values: readonly Value[]): Promise<unknown> {
    return this.#call(this.#redis.call("EVAL", [lua, 0, ...values.map(word)]));
  }

  close(): void {
    this.#redis.disconnect();
  }

  async #call<Result>(reply: Promise<Result>): Promise<Result> {
    try {
      return await reply;
    } catch (error) {
      const cause = this.isConnected ? (error as Error).message : "no connection";
      throw new SentinelError("unavailable", `Redis is unavailable: ${cause}`, { cause: error });
    }
  }
}

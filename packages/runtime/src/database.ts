import { SentinelError } from "@sentinel/proto";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import type { RedisAccess } from "./config.ts";
import type { Fitness } from "./redis-fitness.ts";
import { RedisLink } from "./redis-link.ts";

export type Value = string | number | Uint8Array;
export type Command = readonly [name: string, key: string, ...rest: Value[]];
/** A hash field and the value that it must have. Undefined means that it must be absent. */
export type Condition = readonly [key: string, field: string, value: Value | undefined];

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
  readonly #link: RedisLink;
  readonly #connectListeners: (() => void)[] = [];

  constructor(access: RedisAccess, silenceMs: number, log: Logger) {
    this.#link = new RedisLink(access, silenceMs, log, () => this.#connectListeners.forEach((listener) => listener()));
  }

  /** Why Redis cannot be relied on. Undefined if it can. */
  get trouble(): string | undefined {
    return this.#link.trouble;
  }

  get fitness(): Fitness | undefined {
    return this.#link.fitness;
  }

  onConnect(listener: () => void): void {
    this.#connectListeners.push(listener);
  }

  /** Of one moment. */
  async fields(key: string, names: readonly string[]): Promise<(Buffer | undefined)[]> {
    return (await this.#call((redis) => redis.hmgetBuffer(key, ...names))).map((value) => value ?? undefined);
  }

  allFields(key: string): Promise<Partial<Record<string, Buffer>>> {
    return this.#call((redis) => redis.hgetallBuffer(key));
  }

  fieldCount(key: string): Promise<number> {
    return this.#call((redis) => redis.hlen(key));
  }

  members(key: string): Promise<string[]> {
    return this.#call((redis) => redis.smembers(key));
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

  /** `commit` with no conditions. It needs no script, and so takes half as long for megabytes. */
  async write(commands: readonly Command[]): Promise<void> {
    await this.#call(async (redis) => {
      const transaction = redis.multi(commands.map(([name, ...rest]) => [name.toLowerCase(), ...rest.map(word)]));
      // The reason why a transaction was refused is with the first command that was.
      const replies = await transaction.exec().catch((error: unknown) => {
        throw (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
      });
      for (const [error] of replies ?? []) if (error) throw error;
    });
  }

  script(lua: string, values: readonly Value[]): Promise<unknown> {
    return this.#call((redis) => redis.call("EVAL", [lua, 0, ...values.map(word)]));
  }

  close(): void {
    this.#link.close();
  }

  async #call<Result>(send: (redis: Redis) => Promise<Result>): Promise<Result> {
    const link = this.#link;
    if (link.absence !== undefined) throw new SentinelError("unavailable", `Redis is unavailable: ${link.absence}`);
    return send(link.redis).catch((error: unknown) => {
      link.noteFailure(error as Error);
      const reason = link.absence ?? (error as Error).message;
      throw new SentinelError("unavailable", `Redis is unavailable: ${reason}`, { cause: error });
    });
  }
}

import type { Database } from "@sentinel/runtime";
import { KEYS } from "./keys.ts";

// A generation is never below the time, so it still rises after Redis has lost its data.
const CLAIM = `
local key, me, length = ARGV[1], ARGV[2], tonumber(ARGV[3])
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local holder, generation, expires = unpack(redis.call("HMGET", key, "holder", "generation", "expires"))
if holder ~= me then
  if holder and tonumber(expires) > now then return 0 end
  generation = math.max(now, (tonumber(generation) or 0) + 1)
end
redis.call("HSET", key, "holder", me, "generation", generation, "expires", now + length)
return tonumber(generation)`;

/** Which of the agents is the active one. */
export class Lease {
  readonly #database: Database;
  readonly #holder: string;

  constructor(database: Database, holder: string) {
    this.#database = database;
    this.#holder = holder;
  }

  /** Takes or renews it. Resolves with the generation, which rises with each new holder, or undefined if another has it. */
  async claim(lengthMs: number): Promise<bigint | undefined> {
    const generation = Number(await this.#database.script(CLAIM, [KEYS.lease, this.#holder, lengthMs]));
    return generation > 0 ? BigInt(generation) : undefined;
  }

  async release(): Promise<void> {
    await this.#database.commit([[KEYS.lease, "holder", this.#holder]], [["HSET", KEYS.lease, "expires", 0]]);
  }
}

import type { Database } from "@sentinel/runtime";
import { KEYS } from "./keys.ts";

// A generation is never below the time, so it still rises after Redis has lost its data. It is renewed only if Redis
// and the agent agree on it and no switch has seen a higher one, since Redis may have gone back to an earlier lease.
// HDEL comes first because a full Redis lets a script go on writing once it has begun with a deletion.
const CLAIM = `
local key, me, length, mine, highest = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local holder, generation, expires = unpack(redis.call("HMGET", key, "holder", "generation", "expires"))
generation = tonumber(generation) or 0
if holder and holder ~= me and tonumber(expires) > now then return 0 end
if holder ~= me or generation ~= mine or highest > mine then
  generation = math.max(now, generation + 1, mine + 1, highest + 1)
end
redis.call("HDEL", key, "expires")
redis.call("HSET", key, "holder", me, "generation", generation, "expires", now + length)
return generation`;

/** Which of the agents is the active one. */
export class Lease {
  readonly #database: Database;
  readonly #holder: string;
  #generation = 0;

  constructor(database: Database, holder: string) {
    this.#database = database;
    this.#holder = holder;
  }

  /**
   * Takes or renews it. Resolves with the generation, which rises with each new holder and is never below `highest`,
   * or with undefined if another has the lease.
   */
  async claim(lengthMs: number, highest = 0): Promise<bigint | undefined> {
    const values = [KEYS.lease, this.#holder, lengthMs, this.#generation, highest];
    this.#generation = Number(await this.#database.script(CLAIM, values));
    return this.#generation > 0 ? BigInt(this.#generation) : undefined;
  }

  async release(): Promise<void> {
    this.#generation = 0;
    await this.#database.commit([[KEYS.lease, "holder", this.#holder]], [["HSET", KEYS.lease, "expires", 0]]);
  }
}

import { expect, test } from "vitest";
import { fitnessOf } from "./redis-fitness.ts";

const GOOD = {
  redis_version: "6.2.0",
  cluster_enabled: 0,
  maxmemory: 1000,
  used_memory: 250,
  maxmemory_policy: "noeviction",
  aof_enabled: 1,
};
const infoWith = (changes) =>
  Object.entries({ ...GOOD, ...changes })
    .map(([name, value]) => `${name}:${value}\r\n`)
    .join("");

test("a Redis that is set up well, or hides its settings, passes", () => {
  expect(fitnessOf(infoWith({}), "always")).toEqual({ faults: [], risks: [], memoryRatio: 0.25 });
  expect(fitnessOf("redis_version:10.0.1\r\n", undefined)).toEqual({ faults: [], risks: [], memoryRatio: undefined });
});

test.each([
  [{ redis_version: "6.0.16" }, "always", "faults", /6\.0\.16; use 6\.2/],
  [{ cluster_enabled: 1 }, "always", "faults", /Redis Cluster/],
  [{ maxmemory_policy: "allkeys-lfu" }, "always", "faults", /evicts networks/],
  [{ maxmemory_policy: "allkeys-lru", maxmemory: 0 }, "always", "risks", /evicts networks/],
  [{ maxmemory_policy: "volatile-lru" }, "always", "risks", /request ids/],
  [{ aof_enabled: 0 }, "everysec", "risks", /appendonly yes/],
  [{}, "everysec", "risks", /appendfsync always/],
])("%j with appendfsync %s is among the %s", (changes, appendfsync, list, reason) => {
  expect(fitnessOf(infoWith(changes), appendfsync)).toMatchObject({
    faults: [],
    risks: [],
    [list]: [expect.stringMatching(reason)],
  });
});

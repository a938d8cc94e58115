import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { writePackedPlan } from "@sentinel/formats";
import { ALONE, packBackups, packPlan, sharedInts, switchFinder, tunnelsOf } from "@sentinel/model";
import { gravityTable } from "@sentinel/schemes/demands";
import { indexBaseline, indexForRound, indexTable, packPins, planNetwork } from "@sentinel/te";
import { routeAtPeak, routeBaseline, runnerOn } from "@sentinel/te";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND } from "../../../../test/support/command.ts";
import { wanLike } from "../../../../test/support/networks.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { scaleFree } from "../../../schemes/src/index.ts";
import { ThreadPool } from "./thread-pool.ts";

const { network, demands } = wanLike(12, 1);
const plan = await planNetwork(network, demands, { extraTunnels: false });
const index = indexBaseline(plan);
const circuits = plan.failures.map(({ name }) => name);

function poolOf(threads, workerFile = new URL("case-worker.js", pathToFileURL(COMMAND))) {
  const pool = new ThreadPool(threads, workerFile);
  onTestFinished(() => pool.close());
  pool.hire();
  return pool;
}

const all = async (results) => {
  const list = [];
  for await (const result of results) list.push(result);
  return list;
};

/** A crew whose own thread is slow, so that workers get items, and which counts those that they did not get. */
function leaningOn(pool) {
  const lazily = (task) => ({
    ...task,
    prepare(input) {
      const run = task.prepare(input);
      return (item) => {
        leaning.ownItems++;
        Atomics.wait(sharedInts(1), 0, 0, 2);
        return run(item);
      };
    },
  });
  const leaning = {
    items: 0,
    ownItems: 0,
    start: (task, input, count, first) => pool.start(lazily(task), input, (leaning.items += count) && count, first),
    map: (task, input, count) => pool.map(lazily(task), input, (leaning.items += count) && count),
  };
  return leaning;
}

test("workers return what this thread would, round after round, also with fewer cases than threads", async () => {
  const crew = leaningOn(poolOf(3));
  while (crew.ownItems === crew.items)
    for (const round of [circuits, circuits.slice(3, 5), circuits.toReversed()]) {
      const progress = [];
      expect(await runnerOn(crew, (done) => progress.push(done))(index, round)).toEqual(
        await runnerOn(ALONE)(index, round),
      );
      expect(progress.at(-1)).toBe(round.length);
    }
});

test("a baseline that is large enough for threads is the same without them", { tags: ["slow"] }, () => {
  const large = scaleFree(530, 1600, 1e6, 1);
  const table = gravityTable(large, 6000, 1);
  const crew = leaningOn(poolOf(2));
  const alone = routeBaseline(large, table);
  expect(alone.baseline.maxUtilization).toBeLessThan(1.002 * alone.baseline.lowerBound);
  expect(routeBaseline(large, table, {}, crew)).toEqual(alone);
  expect(crew.ownItems).toBeLessThan(crew.items);
});

test("flows that are enough for threads are routed and indexed as without them", { tags: ["slow"] }, () => {
  const large = scaleFree(530, 1600, 1e6, 1);
  const gravity = gravityTable(large, undefined, 1);
  // Flows with pins, and those with no traffic, are numbered apart from the others.
  for (let flow = 0; flow < gravity.rateMbps.length; flow += 1000) gravity.rateMbps[flow] = 0;
  const [{ from, to }] = large.links;
  const [ingress, egress] = [from, to].map(switchFinder(large));
  const pinned = gravity.ingress.findIndex((at, flow) => at === ingress && gravity.egress[flow] === egress);
  const table = { ...gravity, pins: packPins(gravity.rateMbps.length, new Map([[pinned, [{ links: [0] }]]])) };
  const crew = leaningOn(poolOf(2));
  const alone = routeAtPeak(large, table, 0.7);
  expect(alone.baseline.maxUtilization).toBeLessThan(1.002 * alone.baseline.lowerBound);
  expect(isDeepStrictEqual(routeAtPeak(large, table, 0.7, {}, crew), alone)).toBe(true);
  expect(tunnelsOf(alone.flows, pinned)).toMatchObject([{ links: [0], weight: 1 }]);

  const whole = indexTable(alone);
  expect(isDeepStrictEqual(indexTable(alone, {}, crew), whole)).toBe(true);
  const changed = new Map([1, 2 ** 17].map((flow) => [flow, tunnelsOf(alone.flows, flow + 1)]));
  const forRound = (some) => indexForRound(whole, changed, {}, [large.links[0].circuit], some);
  expect(isDeepStrictEqual(forRound(crew), forRound(ALONE))).toBe(true);
  expect(crew.ownItems).toBeLessThan(crew.items);
});

test("a plan that is large enough for workers to help write it has the same bytes", { tags: ["slow"] }, async () => {
  const file = scratch();
  const backups = packBackups([{ links: [1], tunnelIds: Array.from({ length: 2 ** 14 }, (_, at) => at % 11) }]);
  const small = packPlan(plan);
  const failures = Array.from({ length: 2 ** 9 }, (_, at) => ({ ...small.failures[0], name: `${at}`, backups }));
  const packed = { ...small, failures };
  await writePackedPlan(packed, file("alone.json"));
  const crew = leaningOn(poolOf(2));
  await writePackedPlan(packed, file("crew.json"), crew);
  expect(readFileSync(file("crew.json")).equals(readFileSync(file("alone.json")))).toBe(true);
  expect(crew.items).toBeGreaterThan(100);
});

test("workers are started only for a task that proves long", async () => {
  const file = scratch();
  const worker = `import { writeFileSync } from "node:fs"; writeFileSync(${JSON.stringify(file("started"))}, "");`;
  const pool = new ThreadPool(2, pathToFileURL(file("worker.mjs", worker)));
  onTestFinished(() => pool.close());
  expect(await all(pool.map({ name: "count", prepare: () => (item) => item }, undefined, 3))).toEqual([0, 1, 2]);
  await setTimeout(300);
  expect(existsSync(file("started"))).toBe(false);

  const slow = { name: "wait", prepare: () => () => Atomics.wait(sharedInts(1), 0, 0, 10) };
  for await (const _ of pool.map(slow, undefined, 3000)) if (existsSync(file("started"))) break;
  expect(existsSync(file("started"))).toBe(true);
});

test("a worker that dies with an item fails the task, which would otherwise wait for ever", async () => {
  const worker = `import { parentPort } from "node:worker_threads";
    parentPort.on("message", ({ counts, input }) => {
      Atomics.add(counts, 0, 1);
      Atomics.store(input, 0, 1);
      Atomics.notify(input, 0);
      throw new Error("out of order");
    });`;
  const pool = poolOf(2, pathToFileURL(scratch()("worker.mjs", worker)));
  const afterWorker = { name: "wait", prepare: (hasClaimed) => () => Atomics.wait(hasClaimed, 0, 0) };
  await expect(all(pool.map(afterWorker, sharedInts(1), 2))).rejects.toThrow("out of order");
});

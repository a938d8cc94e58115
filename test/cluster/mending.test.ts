// A large plan takes most of its cases from the plan before it.
import { protectingSwitches } from "@sentinel/model";
import { withDemands } from "@sentinel/runtime";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { startCluster, until } from "../support/cluster.ts";
import { demand, networkOf } from "../support/networks.ts";

let cluster;
beforeAll(async () => (cluster = await startCluster({ settings: { SENTINEL_COMPACT_FLOWS: "13" } })));
afterAll(() => cluster.stop());

// The bridge x--y sets the peak, and leaves the others room.
const network = networkOf("a-b, b-c, c-d, d-a, a-c, b-d, x-y");
const CIRCUITS = 7;
const demandsAt = (rateMbps) => [
  ...[..."abcd"].flatMap((from) => [..."abcd".replace(from, "")].map((to) => demand(network, from, to, rateMbps))),
  demand(network, "x", "y", 5),
];
const put = async (name, more) => cluster.planned(await cluster.put(name, { network, demands: demandsAt(1) }, more));
const update = async (name, rateMbps) =>
  cluster.planned((await cluster.topology.updateDemands(withDemands({ name }, demandsAt(rateMbps)))).info);
const fail = async (name, circuit) =>
  cluster.planned((await cluster.topology.reportLinkState({ name, downCircuits: [circuit] })).info);
const counts = ({ mendedCount, jobsTotal }) => ({ mendedCount, jobsTotal });
const ALL_SOLVED = { mendedCount: 0, jobsTotal: CIRCUITS };

test("new demands and a failure are planned with no worker, and a larger change goes to one", async () => {
  const name = "mended";
  expect(counts(await put(name))).toEqual(ALL_SOLVED);
  const first = await cluster.wholePlan(name);
  cluster.signal("SIGSTOP", "worker-1");
  onTestFinished(() => cluster.signal("SIGCONT", "worker-1"));

  expect(counts(await update(name, 1.02))).toEqual({ mendedCount: CIRCUITS, jobsTotal: 0 });
  const second = await cluster.wholePlan(name);
  expect(second.failures.map(({ backups }) => backups)).toEqual(first.failures.map(({ backups }) => backups));
  expect([second.flows[0].rateMbps, auditPlan(second).faults]).toEqual([1.02, []]);
  expect((await cluster.sentinel("plans", "list", name)).stdout).toMatch(
    /^plan 2 .*, with 7 cases mended\nplan 1,.* fails\n$/,
  );
  expect(counts(await fail(name, "a--c"))).toEqual({ mendedCount: CIRCUITS - 1, jobsTotal: 0 });
  expect(auditPlan(await cluster.wholePlan(name)).faults).toEqual([]);

  cluster.signal("SIGCONT", "worker-1");
  expect((await update(name, 2)).jobsTotal).toBeGreaterThan(0);
  expect(auditPlan(await cluster.wholePlan(name)).faults).toEqual([]);
});

test.each([false, true])(
  "risks are planned on top of mended cases, where other flows move: %s",
  async (moveUnaffected) => {
    const name = `risks-${moveUnaffected}`;
    await put(name, { network: protectingSwitches(network, true), options: { moveUnaffected } });
    expect(await update(name, 1.02)).toMatchObject({
      error: "",
      riskCount: 6,
      mendedCount: CIRCUITS - +moveUnaffected,
    });
    expect(auditPlan(await cluster.wholePlan(name), { moveUnaffected }).faults).toEqual([]);
  },
);

test("after ten mended plans all cases are solved again, but not while a failure waits", async () => {
  const name = "aged";
  await put(name);
  for (let change = 1; change <= 10; change++) expect((await update(name, 1 + change / 100)).jobsTotal).toBe(0);
  expect((await fail(name, "a--c")).jobsTotal).toBe(0);
  expect(counts(await update(name, 1))).toEqual({ mendedCount: 0, jobsTotal: CIRCUITS - 1 });
  expect((await update(name, 1.01)).jobsTotal).toBe(0);
});

test("all cases are solved under new options, and after a plan that cannot be read", async () => {
  const name = "anew";
  await put(name);
  const { id, ...info } = await put(name, { options: { maxTunnels: 3 } });
  expect(counts(info)).toEqual(ALL_SOLVED);
  await cluster.redis().hset(`sentinel:plan:${name}:${id}`, "failure:a--b", Buffer.of(1, 10, 99));
  // The planner holds its last plan in memory, so another must take that place.
  await put("later");
  expect(await update(name, 1.01)).toMatchObject({ ...ALL_SOLVED, state: "PLAN_STATE_READY" });
});

test("a plan that is no longer in memory is mended from Redis", async () => {
  await put("earlier");
  await put("in-between");
  expect(counts(await update("earlier", 1.02))).toEqual({ mendedCount: CIRCUITS, jobsTotal: 0 });
  expect(auditPlan(await cluster.wholePlan("earlier")).faults).toEqual([]);
});

describe("during the wait for more changes", () => {
  let patient, redis;
  beforeAll(async () => {
    patient = await startCluster({ settings: { SENTINEL_COMPACT_FLOWS: "13", SENTINEL_COALESCE_MS: "6000" } });
    redis = patient.redis();
  });
  afterAll(() => patient.stop());

  const draftsOf = (name) => [`sentinel:baseline-draft:${name}`, `sentinel:plan-draft:${name}`];
  const change = async (name, rateMbps) =>
    (await patient.topology.updateDemands(withDemands({ name }, demandsAt(rateMbps)))).info;
  /** Resolves with the change's revision once the plan for it has been drafted. */
  async function drafted(name, write = () => change(name, 1.02)) {
    await patient.planned(await patient.put(name, { network, demands: demandsAt(1) }));
    const info = await write();
    await until(async () => (await redis.exists(draftsOf(name))) === 2);
    return info;
  }
  async function expectSecondPlan(info, rateMbps) {
    expect(await patient.planned(info)).toMatchObject({ id: 2, revision: info.revision, error: "" });
    const plan = await patient.wholePlan(info.name);
    expect([plan.flows[0].rateMbps, auditPlan(plan).faults]).toEqual([rateMbps, []]);
  }

  test.for([
    ["demands", (name) => change(name, 1.02), 1.02],
    ["failure", async (name) => (await patient.topology.reportLinkState({ name, downCircuits: ["a--c"] })).info, 1],
  ])("a plan is drafted, and appears only when the wait ends: %s", async ([name, write, rateMbps]) => {
    const info = await drafted(name, () => write(name));
    for (const key of draftsOf(name)) {
      expect(await redis.ttl(key)).toBeGreaterThan(0);
      await redis.hset(key, "drafted", "yes");
    }
    expect(await patient.planInfos(name)).toHaveLength(1);

    await expectSecondPlan(info, rateMbps);
    for (const key of [`sentinel:baseline:${name}`, `sentinel:plan:${name}:2`])
      expect([await redis.hmget(key, "drafted", "mark"), await redis.ttl(key)]).toEqual([["yes", null], -1]);
    expect(await redis.exists(draftsOf(name))).toBe(0);
  });

  test("a later change sets the draft aside", async () => {
    await drafted("burst");
    await expectSecondPlan(await change("burst", 1.04), 1.04);
    await patient.topology.deleteNetwork({ name: "burst" });
    expect(await redis.exists(draftsOf("burst"))).toBe(0);
  });

  test("drafts that another writer has replaced are not used", async () => {
    const info = await drafted("replaced");
    for (const key of draftsOf("replaced")) await redis.multi().del(key).hset(key, "mark", "another").exec();
    await expectSecondPlan(info, 1.02);
  });

  test("a plan that needs workers gets them once the wait ends", async () => {
    const name = "heavier";
    await patient.planned(await patient.put(name, { network, demands: demandsAt(1) }));
    const info = await change(name, 4);
    await until(() => redis.exists(draftsOf(name)[0]));
    await expectSecondPlan(info, 4);
    expect((await patient.planInfos(name))[0].jobsTotal).toBeGreaterThan(0);
  });
});

test("a small plan is never mended", async () => {
  const name = "small";
  await cluster.planned(await cluster.put(name, { network, demands: demandsAt(1).slice(1) }));
  expect(counts(await fail(name, "a--c"))).toEqual({ mendedCount: 0, jobsTotal: CIRCUITS - 1 });
});

// Which records a release that knows only version 1 can still read, and that records of later versions open whole.
import { readFileSync } from "node:fs";
import { readNetwork } from "@sentinel/formats";
import { protectingSwitches } from "@sentinel/model";
import { withDemands } from "@sentinel/runtime";
import { planBaseline, planNetwork } from "@sentinel/te";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { all, planBytes, startCluster } from "../support/cluster.ts";
import { wanLike } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";

let cluster, redis;
beforeAll(
  async () => (redis = (cluster = await startCluster({ settings: { SENTINEL_COMPACT_FLOWS: "100" } })).redis()),
);
afterAll(() => cluster.stop());

function restore(sample, ...names) {
  const stored = JSON.parse(readFileSync(inRepository(`test/stored/${sample}`), "utf8"));
  const commands = redis.multi().sadd("sentinel:networks", ...names);
  for (const [key, fields] of Object.entries(stored.redis))
    for (const [field, value] of Object.entries(fields)) commands.hset(key, field, Buffer.from(value, "base64"));
  return commands.exec();
}

test.each([
  [false, []],
  [true, ["body", "deeper:0", "failure:R1", "head", "network"]],
])("with switches protected: %s, the records of version 2 are %j", async (isProtected, expected) => {
  const name = `paper-${isProtected}`;
  const { network, demands } = await readNetwork(inRepository("examples/paper.yaml"));
  await cluster.planned(await cluster.put(name, { network: protectingSwitches(network, isProtected), demands }));
  const hashes = await Promise.all((await redis.keys(`sentinel:*:${name}*`)).map((key) => redis.hgetallBuffer(key)));
  const newer = hashes
    .flatMap(Object.entries)
    .filter(([field, value]) => value[0] === 2 && !/^failure:R[2-7]$/.test(field));
  expect(hashes).toHaveLength(5);
  expect(newer.map(([field]) => field).sort()).toEqual(expected);
});

test("stored records of version 2 open whole, and planning goes on from them", async () => {
  await restore("cluster-v2.json", "risks", "gateways");
  for (const name of ["risks", "gateways"]) {
    const { network } = await readNetwork(inRepository(`test/stored/network-v1-${name}.yaml`));
    expect((await cluster.topology.getNetwork({ name })).network).toEqual(network);
    expect((await cluster.wholePlan(name, 1)).network).toEqual(network);
  }
  const plan = await cluster.wholePlan("risks", 1);
  expect(plan.risks.cases.map(({ name }) => name).sort()).toEqual(["Alps", "Bern", "Oslo", "Rome", "fjord duct"]);
  expect(auditPlan(plan).faults).toEqual([]);
  const { info } = await cluster.topology.drainCircuit({ name: "risks", circuit: "gotthard" });
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY", riskCount: 5 });
});

test("a stored network whose demands are measured opens whole", async () => {
  const name = "measured";
  await restore("cluster-v2-measured.json", name);
  const { info } = await cluster.topology.getNetwork({ name });
  expect(info).toMatchObject({ measureDemands: true, headroom: 1.25 });
  const [{ demands }] = await all(cluster.topology.streamDemands({ name }));
  expect(demands.map(({ fixed }) => fixed === true)).toEqual([false, true, false]);
  expect(await all(cluster.topology.streamMeasuredDemands({ name }))).toMatchObject([
    { reportTime: new Date("2026-12-21T10:00:00Z"), demands: [{ ingress: "Oslo", egress: "Rome", rateMbps: 800 }] },
  ]);
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
});

test("stored records of version 3 open whole, and planning goes on from them", async () => {
  const name = "columns";
  // The sample's baseline is old, and would otherwise be renewed before the change below or after it, by chance.
  cluster.signal("SIGSTOP", "baseline-te");
  onTestFinished(() => cluster.signal("SIGCONT", "baseline-te"));
  await restore("cluster-v3.json", name);
  const { network, demands } = await readNetwork(inRepository("test/stored/network-v1.yaml"));
  const { flows } = planBaseline(network, demands);
  const plan = await cluster.wholePlan(name, 1);
  expect([plan.network, plan.flows, auditPlan(plan).faults]).toEqual([network, flows, []]);
  const { info } = await cluster.topology.drainCircuit({ name, circuit: "b--007#2" });
  cluster.signal("SIGCONT", "baseline-te");
  expect(await cluster.planned(info)).toMatchObject({ id: 2, state: "PLAN_STATE_READY" });
  expect((await all(cluster.baselineTe.getBaseline({ name })))[0].info.unchangedFlowCount).toBe(1);
});

test("stored demands of version 3 open whole, and take new rates", async () => {
  const name = "matrix";
  await restore("cluster-v3-demands.json", name);
  const stored = async () => (await all(cluster.topology.streamDemands({ name }))).flatMap(({ demands }) => demands);
  const demands = [
    { ingress: "Oslo", egress: "Rome", rateMbps: 9000, pinnedTunnels: [] },
    { ingress: "Bern", egress: "Oslo", rateMbps: 3000, pinnedTunnels: [] },
  ];
  expect(await stored()).toEqual(demands);
  const halved = demands.map((demand) => ({ ...demand, rateMbps: demand.rateMbps / 2 }));
  const { info } = await cluster.topology.updateDemands(withDemands({ name }, halved));
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
  expect(await stored()).toEqual(halved);
});

test("many flows are stored as columns, and routes are kept from either form to the other", async () => {
  const name = "growing";
  const { network, demands } = wanLike(12, 1);
  const versionsAfter = async (count) => {
    const { id } = await cluster.planned(await cluster.put(name, { network, demands: demands.slice(0, count) }));
    const fields = { [`network:${name}`]: "demands", [`baseline:${name}`]: "body", [`plan:${name}:${id}`]: "flows:0" };
    return Promise.all(
      Object.entries(fields).map(async ([key, field]) => (await redis.hgetBuffer(`sentinel:${key}`, field))[0]),
    );
  };
  const keptFlows = async () => (await all(cluster.baselineTe.getBaseline({ name })))[0].info.unchangedFlowCount;

  expect(await versionsAfter(100)).toEqual([3, 3, 3]);
  expect(planBytes(await cluster.wholePlan(name))).toBe(planBytes(await planNetwork(network, demands.slice(0, 100))));
  expect(await versionsAfter(99)).toEqual([1, 1, 1]);
  expect(await keptFlows()).toBeGreaterThan(90);
  expect(await versionsAfter(100)).toEqual([3, 3, 3]);
  expect(await keptFlows()).toBeGreaterThan(90);
  expect(auditPlan(await cluster.wholePlan(name)).faults).toEqual([]);
});

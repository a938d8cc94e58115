// Which records a release that knows only version 1 can still read, and that records of version 2 open whole.
import { readFileSync } from "node:fs";
import { readNetwork } from "@sentinel/formats";
import { protectingSwitches } from "@sentinel/model";
import { afterAll, beforeAll, expect, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { startCluster } from "../support/cluster.ts";
import { inRepository } from "../support/planning.ts";

let cluster, redis;
beforeAll(async () => (redis = (cluster = await startCluster()).redis()));
afterAll(() => cluster.stop());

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
  const stored = JSON.parse(readFileSync(inRepository("test/stored/cluster-v2.json"), "utf8"));
  const restore = redis.multi().sadd("sentinel:networks", "risks", "gateways");
  for (const [key, fields] of Object.entries(stored.redis))
    for (const [field, value] of Object.entries(fields)) restore.hset(key, field, Buffer.from(value, "base64"));
  await restore.exec();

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

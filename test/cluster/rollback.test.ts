// Redis going back in time, with the same ids and revisions coming again, and failures going ahead of routine work.
import { readNetwork } from "@sentinel/formats";
import { openFlowPorts } from "@sentinel/lab";
import { assignWiring } from "@sentinel/rules";
import { withDemands } from "@sentinel/runtime";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { holdOneJob, startCluster, until } from "../support/cluster.ts";
import { demand, networkOf, wanLike } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";
import { scriptedSwitch } from "../support/scripted-switch.ts";
import { fromSwitch } from "../support/switch-messages.ts";

const WORKERS = ["worker-1"];
const b4 = await readNetwork(inRepository("examples/b4.yaml"));
const scaled = (factor) => ({
  ...b4,
  demands: b4.demands.map((each) => ({ ...each, rateMbps: each.rateMbps * factor })),
});
let cluster, redis;
beforeAll(async () => {
  cluster = await startCluster({
    settings: { SENTINEL_PLANS_KEPT: "2", SENTINEL_GIVE_UP_MS: "0", SENTINEL_CONNECT_TIMEOUT_MS: "500" },
  });
  redis = cluster.redis();
});
afterAll(() => cluster.stop());

/** Returns a function that puts a network's keys back as they are now, on connections that stay open. */
async function copyOf(name) {
  const keys = async () => [...(await redis.keys(`sentinel:*:${name}`)), ...(await redis.keys(`sentinel:*:${name}:*`))];
  const dumps = await Promise.all((await keys()).map(async (key) => [key, await redis.dumpBuffer(key)]));
  return async () => {
    const restore = redis.multi().del(await keys());
    for (const [key, dump] of dumps) restore.restore(key, 0, dump);
    await restore.exec();
  };
}

function paused(...names) {
  cluster.signal("SIGSTOP", ...names);
  const resume = () => cluster.signal("SIGCONT", ...names);
  onTestFinished(resume);
  return resume;
}

test("a plan whose id comes again is solved from its own baseline", async () => {
  const first = await cluster.planned(await cluster.put("again", b4));
  const rollBack = await copyOf("again");
  expect(await cluster.planned(await cluster.put("again", scaled(0.5)))).toMatchObject({ id: 2 });
  await rollBack();
  expect(await cluster.planned(await cluster.put("again", scaled(2)))).toMatchObject({ id: 2, error: "" });
  const plan = await cluster.wholePlan("again");
  expect(auditPlan(plan).faults).toEqual([]);
  expect(plan.baseline.maxUtilization / first.baselineUtilization).toBeCloseTo(2, 1);
});

test("a baseline of a lost revision does not pass for that of a new one with the same number", async () => {
  await cluster.planned(await cluster.put("late", b4));
  const network = await redis.dumpBuffer("sentinel:network:late");
  await cluster.planned(await cluster.put("late", scaled(0.5)));
  // What a baseline service that wakes late leaves behind: its baseline beside a network that has gone another way.
  const resume = paused("baseline-te");
  await redis.restore("sentinel:network:late", 0, network, "REPLACE");
  await cluster.put("late", scaled(2));
  resume();
  await expect.poll(async () => (await cluster.wholePlan("late")).flows[0].rateMbps).toBe(2 * b4.demands[0].rateMbps);
});

test("a plan under way is begun again if Redis loses its round", async () => {
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => cluster.put("round", b4));
  await redis.hdel("sentinel:run:round", "round:1");
  release();
  job.ack();
  cluster.signal("SIGCONT", ...WORKERS);
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
});

test("a plan whose figures are not those of its routes fails, and the last good one stays", async () => {
  const name = "wrong";
  await cluster.planned(await cluster.put(name, b4));
  const { info, release } = await holdOneJob(cluster, WORKERS, () => cluster.put(name, scaled(2)));
  const right = await redis.hgetBuffer(`sentinel:run:${name}`, "body");
  // The planner has read the right baseline, and the worker reads another.
  await redis.hset(`sentinel:run:${name}`, "body", await redis.hgetBuffer("sentinel:baseline:round", "body"));
  expect(right).not.toEqual(await redis.hgetBuffer(`sentinel:run:${name}`, "body"));
  cluster.signal("SIGCONT", ...WORKERS);
  release();
  expect((await cluster.planned(info)).error).toMatch(
    /^the plan is wrong: it says [\d.]+ for the transient peak of S\d+--S\d+/,
  );
  expect((await cluster.failurePlanner.getPlan({ name })).info.id).toBe(1);
});

test("a failure is planned for while routine jobs wait, also those of its own network", async () => {
  const { consumers } = await (await cluster.nats()).jetstreamManager();
  await cluster.planned(await cluster.put("urgent", b4));
  const { info: other, release } = await holdOneJob(cluster, WORKERS, () => cluster.put("routine", b4));
  // With one routine job out, no other is handed to a worker.
  await consumers.update("SENTINEL_JOBS", "workers", { max_ack_pending: 1 });
  onTestFinished(() => (release(), consumers.update("SENTINEL_JOBS", "workers", { max_ack_pending: -1 })));
  cluster.signal("SIGCONT", ...WORKERS);
  // Two of these overtake the one before, after which no routine baseline may.
  for (const factor of [2, 3, 4]) {
    const { revision } = await cluster.put("urgent", scaled(factor));
    await until(async () => (await cluster.planInfos("urgent"))[0].revision === revision);
  }
  const { info } = await cluster.topology.reportLinkState({ name: "urgent", downCircuits: ["S4--S7"] });
  expect(await cluster.planned(info)).toMatchObject({ state: "PLAN_STATE_READY" });
  expect(await cluster.planInfos(other.name)).toMatchObject([{ state: "PLAN_STATE_RUNNING" }]);
});

test("a failure does not wait for a baseline under way", async () => {
  const large = wanLike(150, 1);
  const baselines = () =>
    cluster
      .logOf("baseline-te")
      .filter(({ msg }) => msg === "baseline computed")
      .map(({ network }) => network);
  await cluster.planned(await cluster.put("small", b4));
  const resume = paused(...WORKERS);
  // The routine thread takes these in turn, so the small network's own routine baseline is behind them all.
  const names = [...Array(8).keys()].map((at) => `large-${at}`);
  const resumeBaselines = paused("baseline-te");
  for (const name of names) await cluster.put(name, large);
  resumeBaselines();
  await cluster.put("small", scaled(2));
  await until(() => baselines().some((name) => names.includes(name)));
  await cluster.topology.reportLinkState({ name: "small", downCircuits: ["S4--S7"] });
  await until(() => baselines().filter((name) => name === "small").length === 2);
  expect(baselines().filter((name) => names.includes(name)).length).toBeLessThan(names.length);
  for (const name of names) await cluster.topology.deleteNetwork({ name });
  resume();
});

/** A network on scripted switches, which are connected to both agents. */
async function scripted(name, circuits, demandsOf, firstId) {
  const bare = networkOf(circuits);
  const demands = demandsOf(bare);
  const { network } = assignWiring({ network: bare, flows: demands }).plan;
  network.switches.forEach((each, at) => (each.datapathId = (firstId + at).toString(16).padStart(16, "0")));
  const ports = openFlowPorts(cluster.env);
  const attach = (switchName) => {
    const { datapathId } = network.switches.find((each) => each.name === switchName);
    return ports.map((port) => scriptedSwitch(port, { datapathId }).socket);
  };
  const sockets = Object.fromEntries(network.switches.map((each) => [each.name, attach(each.name)]));
  const status = async () =>
    (await Promise.all(cluster.switchAgents.map((agent) => agent.getAgentStatus({ name })))).find(
      ({ active }) => active,
    );
  const fail = (circuit) => {
    const { from, fromPort } = network.links.find((link) => link.circuit === circuit);
    for (const socket of sockets[from]) socket.write(fromSwitch.portStatus(fromPort, { state: 1 }));
  };
  await cluster.put(name, { network, demands });
  await expect
    .poll(status)
    .toMatchObject({ planId: 1, switches: network.switches.map(() => ({ confirmedPlanId: 1 })) });
  const known = async () => (await cluster.topology.getNetwork({ name })).info;
  return { sockets, attach, status, fail, known };
}

test("an old plan does not go in across a dead circuit, which is reported again", async () => {
  const name = "dead";
  const { status, fail, known } = await scripted(
    name,
    "a-b, b-c, c-a",
    (network) => [demand(network, "a", "b", 1)],
    0x10,
  );
  const rollBack = await copyOf(name);
  fail("a--b");
  await expect.poll(status).toMatchObject({ planId: 2, revision: 2 });
  await until(() =>
    ["switch-agent-1", "switch-agent-2"]
      .flatMap(cluster.logOf)
      .some((line) => line.msg === "plan installed" && line.network === name && line.plan === 2),
  );
  const { ruleChanges } = await status();

  const resume = paused("baseline-te");
  await rollBack();
  await expect
    .poll(status)
    .toMatchObject({ planId: 2, error: "plan 1: it counts on circuit a--b, which is down; the old plan stays" });
  await expect.poll(known).toMatchObject({ downCircuits: ["a--b"] });
  resume();
  await expect.poll(status).toMatchObject({ error: "", planId: 2, ruleChanges });
});

test("a switch without its control channel is waited for, by name, until waiting loses more than it carries", async () => {
  const name = "mute";
  const demandsOf = (network) => [demand(network, "a", "b", 10), demand(network, "m", "a", 1)];
  const { sockets, attach, status, fail, known } = await scripted(
    name,
    "a-b, a-c, c-b, a-d, d-e, e-b, m-d, m-e",
    demandsOf,
    0x20,
  );
  for (const socket of sockets.m) socket.destroy();
  fail("a--b");
  // Enough plans to push the one on the switches out of the history.
  for (const rateMbps of [11, 12, 13])
    await cluster.planned(
      (await cluster.topology.updateDemands(withDemands({ name }, [demand(null, "a", "b", rateMbps)]))).info,
    );
  await expect
    .poll(status)
    .toMatchObject({ planId: 1, awaitedSwitches: ["m"], error: expect.stringContaining("switch m is not connected") });
  expect((await cluster.sentinel("status", name)).stdout).toMatch(
    /Waiting for +m; mend the control channel, or .*network drain/,
  );
  expect(await cluster.metrics()).toMatchObject({ 'sentinel_switch_awaited{network="mute",switch="m"}': 1 });
  expect((await known()).downCircuits).toEqual(["a--b"]);
  expect((await cluster.planInfos(name)).map(({ id }) => id)).toContain(1);

  // The backup of the first goes too.
  fail("a--c");
  await expect.poll(known).toMatchObject({ downCircuits: ["a--b", "a--c", "m--d", "m--e"] });
  await expect.poll(status).toMatchObject({ revision: (await known()).revision, awaitedSwitches: [], error: "" });
  attach("m");
  await expect.poll(known).toMatchObject({ downCircuits: ["a--b", "a--c"] });
});

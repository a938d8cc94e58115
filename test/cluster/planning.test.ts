import { setTimeout as sleep } from "node:timers/promises";
import { readNetwork } from "@sentinel/formats";
import { protectingSwitches, whatIf } from "@sentinel/model";
import { streamOf, withDemands } from "@sentinel/runtime";
import { countUnchanged, planBaseline, planNetwork } from "@sentinel/te";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { auditPlan } from "../reference/audit.ts";
import { all, holdOneJob, planBytes, startCluster, until } from "../support/cluster.ts";
import { demand, failureOf, networkOf, pathOf, wanLike } from "../support/networks.ts";
import { inRepository } from "../support/planning.ts";

const WORKERS = ["worker-1", "worker-2"];
let cluster, planner, paper;
beforeAll(async () => {
  cluster = await startCluster({ workers: 2, settings: { SENTINEL_PLANS_KEPT: "3" } });
  planner = cluster.failurePlanner;
  paper = await readNetwork(inRepository("examples/paper.yaml"));
  paper.network = protectingSwitches(paper.network, false);
});
afterAll(() => cluster.stop());

const setRate = async (name, rateMbps) =>
  (await cluster.topology.updateDemands(withDemands({ name }, [demand(null, "R4", "R1", rateMbps)]))).info;
const baselineOf = async (name) => (await all(cluster.baselineTe.getBaseline({ name })))[0].info;

describe("the cluster's plan for a new network is the command's, byte for byte", () => {
  test("over several rounds, with each worker loading the baseline once", async () => {
    const instance = wanLike(24, 3);
    const info = await cluster.planned(await cluster.put("wan", instance));
    const expected = await planNetwork(instance.network, instance.demands);
    expect(planBytes(await cluster.wholePlan("wan"))).toBe(planBytes(expected));
    expect(info.jobsTotal).toBeGreaterThan(expected.failures.length);
    expect(info.worstUtilization).toBe(Math.max(...expected.failures.map(({ settled }) => settled.maxUtilization)));
    const loads = WORKERS.map(
      (name) =>
        cluster.logOf(name).filter(({ msg, network }) => msg === "loading the baseline" && network === "wan").length,
    );
    expect(Math.max(...loads)).toBe(1);
  });

  test("under options, for several networks at once", async () => {
    const instance = wanLike(10, 3);
    const variants = [
      [
        { maxTunnels: 2, disjointTunnels: true },
        { maxTunnels: 2, disjointTunnels: true },
      ],
      [
        { noExtraTunnels: true, backupsAvoidIngress: true },
        { extraTunnels: false, backupsAvoidIngress: true },
      ],
    ];
    const infos = await Promise.all(
      variants.map(([options], at) => cluster.put(`options-${at}`, instance, { options })),
    );
    for (const [at, info] of infos.entries()) {
      await cluster.planned(info);
      expect(planBytes(await cluster.wholePlan(info.name))).toBe(
        planBytes(await planNetwork(instance.network, instance.demands, variants[at][1])),
      );
    }
  });

  test("when it has no circuit at all", async () => {
    const network = { name: "", switches: ["a", "b"].map((name) => ({ name, edges: [] })), links: [] };
    const demands = [demand(network, "a", "b", 1)];
    await cluster.planned(await cluster.put("apart", { network, demands }));
    expect(planBytes(await cluster.wholePlan("apart"))).toBe(planBytes(await planNetwork(network, demands)));
  });

  test("when its demands and its plan are each larger than a gRPC message", async () => {
    const side = (hub) => Array.from({ length: 262 }, (_, at) => `${hub}${at}_${"x".repeat(24)}`);
    const spokes = ["west", "east"].flatMap((hub) => side(hub).map((name) => `${hub}-${name}`));
    const network = networkOf(["west-east 1e6", "west-detour 1e6", "detour-east 1e6", ...spokes].join());
    const demands = side("west").flatMap((from) => side("east").map((to) => demand(network, from, to, 0.01)));
    await cluster.planned(await cluster.put("large", { network, demands }, { options: { noExtraTunnels: true } }));
    const bytes = planBytes(await cluster.wholePlan("large"));
    const pieces = await all(planner.streamPlan({ name: "large" }));
    const slices = pieces.flatMap(({ part }) => part.failures).filter(({ name }) => name === "west--east");
    expect(slices.length).toBeGreaterThan(1);
    expect(bytes.length * 0.75).toBeGreaterThan(2 ** 22);
    expect(bytes === planBytes(await planNetwork(network, demands, { extraTunnels: false }))).toBe(true);
    expect(
      (await all(cluster.topology.streamDemands({ name: "large" }))).flatMap((piece) => piece.demands),
    ).toHaveLength(demands.length);
  });
});

test("a burst of changes makes one plan, for the last of them", async () => {
  const patient = await startCluster({ settings: { SENTINEL_COALESCE_MS: "6000" } });
  onTestFinished(() => patient.stop());
  const name = "burst";
  await patient.planned(await patient.put(name, paper));
  const change = (rateMbps) =>
    patient.topology.updateDemands(withDemands({ name }, [demand(null, "R4", "R1", rateMbps)]));
  await change(1000);
  // A quick baseline is computed during the wait, so by now there is one that must not be used.
  await sleep(500);
  const { info } = await change(2000);
  expect(await patient.planned(info)).toMatchObject({ id: 2, revision: 3 });
  expect((await patient.wholePlan(name)).flows).toMatchObject([{ rateMbps: 2000 }]);
});

describe("queries", () => {
  const name = "queried";
  let plan;
  beforeAll(async () => {
    await cluster.planned(await cluster.put(name, paper));
    plan = await planNetwork(paper.network, paper.demands);
  });

  test("one failure case, by either order of its ends", async () => {
    expect(await planner.getFailure({ name, circuit: "R3--R4" })).toEqual({
      planId: 1,
      failure: failureOf(plan, "R4--R3"),
    });
  });

  test("one flow's tunnels and backups", async () => {
    const { tunnels, failures } = await planner.getFlow({ name, ingress: "R4", egress: "R1" });
    expect(tunnels.map(({ path }) => path.switches.join(" "))).toEqual(["R4 R3 R2 R1", "R4 R7 R1", "R4 R5 R6 R1"]);
    expect(failures).toHaveLength(8);
    expect(failures[0]).toMatchObject({
      circuit: "R2--R1",
      backups: [{ tunnelId: 1, path: { switches: ["R2", "R3", "R5", "R1"] } }],
    });
    expect(failures.find(({ circuit }) => circuit === "R4--R3").weights).toEqual(
      failureOf(plan, "R4--R3").reweights[0].weights,
    );
  });

  test("what-if", async () => {
    const answer = await planner.whatIf({ name, down: ["R2--R1", "R5"] });
    const { peakLink, ...expected } = whatIf(plan, answer.circuits).settled;
    expect(answer.circuits).toHaveLength(5);
    expect(answer.settled).toEqual({ ...expected, peakLink: plan.network.links[peakLink] });
    expect(expected.lostMbps).toBeGreaterThan(0);
  });

  test.each([
    ["not-found", "name", () => planner.getPlan({ name: "absent" })],
    ["not-found", "plan_id", () => planner.getPlan({ name, planId: 9 })],
    ["not-found", "plan_id", () => planner.pinPlan({ name, planId: 9 })],
    ["not-found", "circuit", () => planner.getFailure({ name, circuit: "R1--R4" })],
    ["invalid-argument", "circuit", () => planner.getFailure({ name, circuit: "R4" })],
    ["not-found", "ingress", () => planner.getFlow({ name, ingress: "R0", egress: "R1" })],
    ["not-found", "egress", () => planner.getFlow({ name, ingress: "R1", egress: "R4" })],
    ["invalid-argument", "down", () => planner.whatIf({ name })],
    ["not-found", "name", () => all(cluster.baselineTe.getBaseline({ name: "absent" }))],
    ["not-found", "name", () => cluster.switchAgents[0].getAgentStatus({ name: "absent" })],
  ])("%s: %s", async (code, field, call) => {
    const error = await call().catch((thrown) => thrown);
    expect([error.code, error.message.split(": ")[0]]).toEqual([code, field]);
  });

  test("the agent says why a network without ids gets no rules", async () => {
    await expect
      .poll(async () => (await cluster.switchAgents[0].getAgentStatus({ name })).error)
      .toMatch(/switch R1 has no datapathId/);
  });
});

test("a circuit that is down or drained is planned without, pinned tunnels across it included", async () => {
  await cluster.put("survivors", paper);
  await cluster.topology.drainCircuit({ name: "survivors", circuit: "R7--R1" });
  await cluster.planned((await cluster.topology.reportLinkState({ name: "survivors", downCircuits: ["R2--R1"] })).info);
  const plan = await cluster.wholePlan("survivors");
  expect(auditPlan(plan).faults).toEqual([]);
  expect(plan.failures).toHaveLength(8);
  expect(plan.flows[0].tunnels.map(({ links }) => pathOf(plan, links))).toEqual(["R4 R5 R6 R1"]);
});

// On about one WAN in fifty, handing one flow over starts a chain of others. So these are counted together.
test("a small change of demand keeps most routes of eight WANs, and far more than fresh baselines", async () => {
  let [flows, moved, movedByFresh] = [0, 0, 0];
  for (let seed = 1; seed <= 8; seed++) {
    const name = `steady-${seed}`;
    const { network, demands } = wanLike(16, seed);
    await cluster.planned(await cluster.put(name, { network, demands }));
    const nudged = demands.map((each, at) => ({ ...each, rateMbps: each.rateMbps * (1 + 0.02 * Math.sin(at)) }));
    await cluster.planned((await cluster.topology.updateDemands(withDemands({ name }, nudged))).info);
    const { flowCount, unchangedFlowCount, figures } = await baselineOf(name);

    const fresh = planBaseline(network, nudged);
    expect(figures.maxUtilization).toBeLessThanOrEqual(1.005 * fresh.baseline.maxUtilization);
    expect(figures.maxUtilization / figures.lowerBound).toBeLessThan(1.01);
    if (seed === 3) expect(unchangedFlowCount / flowCount).toBeGreaterThan(0.95);
    flows += flowCount;
    moved += flowCount - unchangedFlowCount;
    movedByFresh += flowCount - countUnchanged(fresh, planBaseline(network, demands));
  }
  expect(moved).toBeLessThan(0.4 * movedByFresh);
  expect(moved).toBeLessThan(0.05 * flows);
});

test("a baseline from elsewhere holds until the next revision", async () => {
  const name = "external";
  const { network } = paper;
  await cluster.planned(await cluster.put(name, paper));
  const route = (...pins) => ({
    ingress: "R4",
    egress: "R1",
    tunnels: demand(network, "R4", "R1", 0, ...pins).pinnedTunnels,
  });
  const put = (revision, ...routes) => cluster.baselineTe.putBaseline(streamOf([{ name, revision }, { routes }]));
  await expect(put(7, route("R4 R7 R1"))).rejects.toMatchObject({ code: "aborted" });
  await expect(put(1, route("R4 R7"))).rejects.toThrow("routes[0].tunnels[0].links: must be a simple path");
  await expect(put(1, route())).rejects.toThrow("routes[0].tunnels: there must be at least one");
  expect(await baselineOf(name)).toMatchObject({ id: 1, external: false });

  expect((await put(1, route("R4 R5 R1: 2", "R4 R7 R1: 1"))).info).toMatchObject({
    id: 2,
    external: true,
    figures: { maxUtilization: 2 },
  });
  const plan = await until(() => cluster.wholePlan(name, 2));
  expect(plan.flows[0].tunnels.map(({ links }) => pathOf(plan, links))).toEqual(["R4 R5 R1", "R4 R7 R1"]);

  await cluster.planned((await cluster.topology.drainCircuit({ name, circuit: "R5--R1" })).info);
  expect(await baselineOf(name)).toMatchObject({ external: false, figures: { maxUtilization: 1 } });
  await expect(put(2, route("R4 R5 R1"))).rejects.toMatchObject({ code: "failed-precondition" });
});

test("old plans go, but not the pinned one, which stays active until it is unpinned", async () => {
  const name = "history";
  await cluster.planned(await cluster.put(name, paper));
  await cluster.planned(await setRate(name, 2));
  expect((await planner.pinPlan({ name, planId: 1 })).info).toMatchObject({ id: 1, active: true, pinned: true });
  for (const rate of [3, 4, 5, 6]) await cluster.planned(await setRate(name, rate));
  expect((await cluster.planInfos(name)).map(({ id, active }) => [id, active])).toEqual([
    [6, false],
    [5, false],
    [4, false],
    [1, true],
  ]);
  expect((await cluster.wholePlan(name)).flows[0].rateMbps).toBe(30_000);
  expect((await cluster.redis().keys(`sentinel:plan:${name}:*`)).length).toBe(4);
  const { nextPageToken } = await planner.listPlans({ name, pageSize: 3 });
  expect(await planner.listPlans({ name, pageToken: nextPageToken })).toMatchObject({
    plans: [{ id: 1 }],
    nextPageToken: "",
  });

  expect((await planner.unpinPlan({ name })).info).toMatchObject({ id: 6, pinned: false });
  expect((await cluster.wholePlan(name)).flows[0].rateMbps).toBe(6);
});

test("a watch shows progress, and a plan cannot be read until it is whole", async () => {
  const name = "watched";
  const { info, job, release } = await holdOneJob(cluster, WORKERS, () => cluster.put(name, paper));
  cluster.signal("SIGCONT", ...WORKERS);
  expect(job.data.length).toBeLessThan(40);
  const seen = new Set();
  for await (const { running, finished, active } of planner.watchPlans({ name })) {
    if (finished) {
      expect([running, active]).toEqual([undefined, finished]);
      seen.add("finished");
      break;
    }
    if (running.jobsDone < 9) continue;
    expect(running).toMatchObject({ revision: info.revision, jobsTotal: 10 });
    if (running.jobsDone > 9) continue;
    await expect(cluster.wholePlan(name)).rejects.toMatchObject({ code: "not-found" });
    await expect(planner.getFailure({ name, planId: 1, circuit: "R2--R1" })).rejects.toMatchObject({
      code: "failed-precondition",
    });
    seen.add("one job left");
    release();
  }
  expect([...seen]).toEqual(["one job left", "finished"]);
});

test("a newer baseline overtakes a running plan twice, but never a third time", async () => {
  const name = "churn";
  const runningId = async () => (await cluster.planInfos(name))[0]?.id;
  cluster.signal("SIGSTOP", ...WORKERS);
  await cluster.put(name, paper);
  for (const id of [1, 2, 3]) {
    await expect.poll(runningId).toBe(id);
    await setRate(name, id);
    await expect.poll(async () => (await baselineOf(name)).id).toBe(id + 1);
  }
  const last = await setRate(name, 99);
  await expect.poll(async () => (await baselineOf(name)).id).toBe(5);
  expect(await runningId()).toBe(3);

  cluster.signal("SIGCONT", ...WORKERS);
  await cluster.planned(last);
  expect((await cluster.planInfos(name)).map(({ id, state }) => [id, state])).toEqual([
    [5, "PLAN_STATE_READY"],
    [3, "PLAN_STATE_READY"],
  ]);
  const loaded = WORKERS.flatMap(cluster.logOf).filter(
    ({ msg, network }) => msg === "loading the baseline" && network === name,
  );
  expect(new Set(loaded.map(({ plan }) => plan))).toEqual(new Set([3, 5]));
  const manager = await (await cluster.nats()).jetstreamManager();
  await expect.poll(async () => (await manager.streams.info("SENTINEL_JOBS")).state.messages).toBe(0);
});

test("a burst of changes makes one baseline", async () => {
  await cluster.planned(await cluster.put("burst", paper));
  cluster.signal("SIGSTOP", "baseline-te");
  for (let rate = 1; rate <= 20; rate++) await setRate("burst", rate);
  cluster.signal("SIGCONT", "baseline-te");
  expect(await cluster.planned({ name: "burst", revision: 21 })).toMatchObject({ id: 2 });
});

test("the metrics show a queue that waits, and then what the plan cannot protect or route", async () => {
  const network = networkOf("a-b", ["island"]);
  const of = (name) => `sentinel_${name}{network="measured"}`;
  cluster.signal("SIGSTOP", ...WORKERS);
  const info = await cluster.put("measured", {
    network,
    demands: [demand(network, "a", "b", 4), demand(network, "a", "island", 3)],
  });
  const planner = cluster.env.SENTINEL_METRICS_ADDRESSES.split(",")[2];
  await expect
    .poll(async () => (await fetch(`http://${planner}/metrics`)).text())
    .toMatch(/behind\{network="measured"\} 1[^]*sentinel_queue_depth [1-9]/);
  cluster.signal("SIGCONT", ...WORKERS);
  await cluster.planned(info);
  const metrics = await cluster.metrics();
  expect(metrics).toMatchObject({
    [of("unprotected_mbps")]: 4,
    [of("unroutable_mbps")]: 3,
    [of("plan_revisions_behind")]: 0,
  });
  expect(metrics[of("plan_duration_seconds")]).toBeGreaterThan(0);
});

// The whole loop: gRPC, NATS, Redis, two agents, and packets through Open vSwitch.
import { readFileSync } from "node:fs";
import { readNetwork } from "@sentinel/formats";
import { openFlowPorts } from "@sentinel/lab";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startCluster, until } from "../support/cluster.ts";
import { inRepository } from "../support/planning.ts";
import { realNetwork } from "../support/real-network.ts";
import { wiredPlan } from "../support/wired-plans.ts";

let cluster;
beforeAll(async () => (cluster = await startCluster()));
afterAll(() => cluster.stop());

/** An example network in the cluster and on switches, with its first plan installed. */
async function joined(example, name) {
  const input = await readNetwork(inRepository(`examples/${example}.yaml`));
  const plan = await wiredPlan(input);
  const network = await realNetwork(plan);
  const put = (as) => cluster.put(as, { network: plan.network, demands: input.demands });
  await put(name);
  onTestFinished(() => until(() => cluster.topology.deleteNetwork({ name })));
  await network.connect(openFlowPorts(cluster.env));

  const statusOf = (agent, checkFlows) =>
    agent.getAgentStatus({ name, checkFlows }, { signal: AbortSignal.timeout(2000) }).catch(() => undefined);
  const active = (checkFlows = false) =>
    until(async () => {
      const statuses = await Promise.all(cluster.switchAgents.map((agent) => statusOf(agent, checkFlows)));
      const at = statuses.findIndex((status) => status?.active);
      return at >= 0 && { ...statuses[at], process: `switch-agent-${at + 1}`, standby: statuses[1 - at] };
    });
  /** Until that plan is in use and the one before it has been cleared. */
  const installed = (wanted) =>
    until(async () => {
      const status = await active();
      const isCleared = cluster
        .logOf(status.process)
        .some((line) => line.msg === "plan installed" && line.network === name && line.plan === status.planId);
      return Object.entries(wanted).every(([key, value]) => status[key] === value) && isCleared && status;
    });
  await installed({ revision: (await cluster.topology.getNetwork({ name })).info.revision });
  return { network, active, installed, put };
}

test("two circuits fail in turn, each is planned around without loss, and both come back", async () => {
  const { network, active, installed } = await joined("b4", "loop");
  const first = await active();
  expect(first.switches).toMatchObject(Array(12).fill({ connected: true, confirmedPlanId: 1 }));
  await expect
    .poll(async () => (await active()).standby)
    .toMatchObject({ active: false, planId: 0, switches: Array(12).fill({ connected: true }) });
  expect(await network.losingFlows(4)).toEqual([]);

  // Under the first plan alone these two break flows: see failover.test.ts.
  for (const [at, circuit] of ["S4--S7", "S6--S7"].entries()) {
    cluster.signal("SIGSTOP", "baseline-te");
    await network.fail([circuit]);
    await expect.poll(active).toMatchObject({ activeCase: circuit, revision: at + 1 });
    await network.settle(circuit);
    expect(await network.losingFlows(4)).toEqual([]);

    const lost = await network.lostDuring(async () => {
      cluster.signal("SIGCONT", "baseline-te");
      await installed({ revision: at + 2 });
    });
    expect(lost).toBe(0);
  }
  expect(await active(true)).toMatchObject({
    activeCase: "",
    flows: { upCount: 132, brokenCount: 0 },
    failovers: ["S6--S7", "S4--S7"].map((circuit) => ({
      circuit,
      flipMs: expect.any(Number),
      replanMs: expect.any(Number),
    })),
  });
  expect((await cluster.wholePlan("loop")).failures).toHaveLength(17);

  const lost = await network.lostDuring(async () => {
    await network.restore(["S4--S7", "S6--S7"]);
    const { info } = await until(async () => {
      const answer = await cluster.topology.getNetwork({ name: "loop" });
      return answer.info.downCircuits.length === 0 && answer;
    });
    await installed({ revision: info.revision });
  });
  expect([lost, (await cluster.wholePlan("loop")).failures.length]).toEqual([0, 19]);
});

test("a drained circuit can be pulled without loss, a pin rolls back, and a copy of the network takes nothing over", async () => {
  const { network, installed, put, active } = await joined("paper", "drain");
  await put("copy");
  onTestFinished(() => cluster.topology.deleteNetwork({ name: "copy" }));
  const lost = await network.lostDuring(async () => {
    await cluster.topology.drainCircuit({ name: "drain", circuit: "R2--R1" });
    await installed({ revision: 2 });
    await network.fail(["R2--R1"]);
    await installed({ revision: 3 });
    await network.restore(["R2--R1"]);
    await installed({ revision: 4 });
    await cluster.failurePlanner.pinPlan({ name: "drain", planId: 1 });
    await installed({ planId: 1 });
  });
  expect(lost).toBe(0);
  expect((await active()).switches).toMatchObject(Array(7).fill({ confirmedPlanId: 1 }));
  expect((await cluster.sentinel("status", "copy")).stdout).toMatch(
    /Held up +switch R1 has a datapath id of network drain, which is older/,
  );
});

test("a dead edge port and a dead circuit each have a metric for as long as they last, and the port a warning", async () => {
  const { network, active } = await joined("paper", "edges");
  const { process } = await active();
  const faults = async () => Object.keys(await cluster.metrics()).filter((name) => /_down\{network="edges"/.test(name));
  const logged = () => cluster.logOf(process).filter((line) => line.msg === "edge" && line.network === "edges");
  const [, edge] = / 100\((.*?)\)/.exec(await network.ofctl("dump-ports-desc", "R1"));
  expect([await faults(), logged()]).toEqual([[], []]);

  await network.run(["ip", "link", "set", edge, "down"]);
  await network.fail(["R4--R3"]);
  await expect
    .poll(faults)
    .toEqual([
      'sentinel_circuit_down{network="edges",circuit="R4--R3"}',
      'sentinel_edge_port_down{network="edges",switch="R1",port="100"}',
    ]);
  await network.run(["ip", "link", "set", edge, "up"]);
  await network.restore(["R4--R3"]);
  await expect.poll(faults).toEqual([]);
  expect(logged()).toMatchObject([
    { level: 40, switch: "R1", port: 100, isDown: true },
    { level: 30, switch: "R1", port: 100, isDown: false },
  ]);
});

test("the pointer flips with Redis, NATS and every other service frozen, and the news gets through afterwards", async () => {
  const { network, active, installed } = await joined("paper", "alone");
  const others = ["redis", "nats", "topology", "baseline-te", "failure-planner", "worker-1"];
  cluster.signal("SIGSTOP", ...others);
  try {
    await network.fail(["R4--R3"]);
    await expect.poll(active).toMatchObject({ activeCase: "R4--R3", failovers: [{ pointersFlipped: 1 }] });
    await network.settle("R4--R3");
    expect(await network.losingFlows(50)).toEqual([]);
  } finally {
    cluster.signal("SIGCONT", ...others);
  }
  await installed({ revision: 2 });

  const ofNetwork = (values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [`sentinel_${name}{network="alone"}`, value]));
  await expect
    .poll(() => cluster.metrics())
    .toMatchObject({
      ...{ sentinel_agent_active: 1, sentinel_queue_depth: 0 },
      ...ofNetwork({ switches_planned: 7, switches_in_sync: 7, failovers_total: 1, flip_seconds_count: 1 }),
      ...ofNetwork({ plan_revisions_behind: 0, plan_failed: 0, baseline_utilization: 1.5, unroutable_mbps: 0 }),
    });
  const exported = Object.keys(await cluster.metrics()).map((name) => name.split("{")[0]);
  // These have a series only during their fault, which other tests bring about.
  exported.push("sentinel_switch_awaited", "sentinel_circuit_miscabled", "sentinel_switch_cut_off");
  // This has one only where demands are measured, as in measuring.test.ts.
  exported.push("sentinel_demands_stale");
  expect(exported).toEqual(
    expect.arrayContaining(readFileSync(inRepository("deploy/prometheus/alerts.yaml"), "utf8").match(/sentinel_\w+/g)),
  );
  for (const service of ["baseline-te", "failure-planner", "worker-1", (await active()).process])
    expect(cluster.logOf(service)).toContainEqual(expect.objectContaining({ network: "alone", revision: 2, plan: 2 }));
});

test.each(["SIGKILL", "SIGSTOP"])(
  "after %s of the active agent, the standby takes over without touching a rule",
  async (signal) => {
    const name = `takeover-${signal}`;
    const { network, active, installed } = await joined("paper", name);
    await expect.poll(async () => (await active()).standby?.switches).toMatchObject(Array(7).fill({ connected: true }));
    const { process: first } = await active();
    await network.run(["ovs-appctl", "vlog/set", "vconn:file:dbg"]);
    await network.run(["ovs-appctl", "vlog/disable-rate-limit", "vconn"]);

    const lost = await network.lostDuring(async () => {
      const pid = cluster.pids()[first];
      cluster.signal(signal, first);
      if (signal === "SIGKILL") {
        // It is started again, and must not be the one that gets the lease.
        await until(() => ![undefined, pid].includes(cluster.pids()[first]));
        cluster.signal("SIGSTOP", first);
      }
      await installed({ planId: 1, process: first.endsWith("1") ? "switch-agent-2" : "switch-agent-1" });
      cluster.signal("SIGCONT", first);
      await expect
        .poll(async () => (await active()).standby)
        .toMatchObject({ active: false, switches: Array(7).fill({ connected: true }) });
    });
    expect([lost, (await active()).ruleChanges]).toEqual([0, 0]);
    const log = await network.run(["cat", `${network.folder}/ovs-vswitchd.log`]);
    expect(log).toContain("received: OFPT_ROLE_REQUEST");
    expect(log).not.toMatch(/received: (OFPT_\w+_MOD|ONFT_BUNDLE)/);

    await network.fail(["R4--R3"]);
    expect((await installed({ revision: 2 })).failovers).toMatchObject([{ pointersFlipped: 1 }]);
  },
);

test("a standby that takes over while a plan is held up answers failures with the plan on the switches", async () => {
  const name = "held";
  const { network, active } = await joined("paper", name);
  await network.run(["ovs-vsctl", "set", "bridge", network.bridgeOf("R6"), "protocols=OpenFlow10"]);
  await network.run(["ovs-appctl", "bridge/reconnect", network.bridgeOf("R6")]);
  await expect.poll(async () => (await active()).switches[5]).toMatchObject({ name: "R6", connected: false });
  await cluster.topology.drainCircuit({ name, circuit: "R2--R1" });
  await expect.poll(active).toMatchObject({ planId: 1, awaitedSwitches: ["R6"] });

  const { process: first } = await active();
  cluster.signal("SIGSTOP", first);
  onTestFinished(() => cluster.signal("SIGCONT", first));
  await expect.poll(active).toMatchObject({ process: expect.not.stringContaining(first), planId: 1 });
  await network.fail(["R4--R3"]);
  await expect.poll(active).toMatchObject({ activeCase: "R4--R3", failovers: [{ pointersFlipped: 1 }] });
  cluster.signal("SIGCONT", first);

  // The runbook's way out.
  const { info } = await cluster.topology.drainCircuit({ name, circuit: "R6" });
  await expect.poll(async () => (await active()).revision).toBeGreaterThanOrEqual(info.revision);
});

test("lab --cluster shows the flip and the new plan, and leaves no network behind", async () => {
  const { status, stdout, stderr } = await cluster.sentinel(
    "lab",
    inRepository("examples/paper.yaml"),
    "--cluster",
    "--fail",
    "R4--R3",
    "--packet-rate",
    "500",
    "--json",
  );
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).runs).toMatchObject([
    { pointersFlipped: 1, replanMs: expect.any(Number), pairsDelivering: 1 },
  ]);
  expect((await cluster.topology.listNetworks({})).networks).toEqual([]);
});

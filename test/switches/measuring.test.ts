// The closed loop: packets through Open vSwitch become demands, a plan, and rules again.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isLost, openFlowPorts, Traffic } from "@sentinel/lab";
import { assignWiring } from "@sentinel/rules";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { expect, onTestFinished, test } from "vitest";
import { all, startCluster, until } from "../support/cluster.ts";
import { networkOf } from "../support/networks.ts";
import { realNetwork } from "../support/real-network.ts";

const name = "wan";
const FRAME_BYTES = 1000;
const COUNTING = "cookie=0x5e47900000000000/0xfffff00000000000";

/** Of rates in Mbit/s, such as `{ ab: 1 }`. */
const streamsOf = (rates) =>
  Object.entries(rates).map(([[ingress, egress], mbps]) => ({
    ...{ ingress, egress, frameBytes: FRAME_BYTES },
    packetsPerSecond: (mbps * 1e6) / 8 / FRAME_BYTES,
  }));

/** A network of 2 Mbit/s circuits with no demands, on switches that count. Its links are not shaped. */
async function measured(circuits, intervalMs) {
  const settings = { SENTINEL_MEASURE_MS: "500", SENTINEL_TE_INTERVAL_MS: String(intervalMs) };
  const cluster = await startCluster({ settings });
  onTestFinished(() => cluster.stop());
  const open = networkOf(circuits.map((circuit) => `${circuit} 2`).join());
  const flows = open.switches.map((each) => ({ ingress: each.name, egress: each.name }));
  const plan = { network: assignWiring({ network: open, flows }).plan.network, flows: [] };
  const network = await realNetwork(plan, { quickCounters: true });
  const put = (measureDemands) => cluster.put(name, { network: plan.network, demands: [] }, { measureDemands });
  await put(true);
  await network.connect(openFlowPorts(cluster.env));

  const status = () => activeAgentStatus(cluster, { name, withLoads: true });
  const revision = async () => (await cluster.topology.getNetwork({ name })).info.revision;
  const installed = () => until(async () => (await status()).revision === (await revision()));
  const countingAt = async (at) => (await network.ofctl("dump-flows", at, COUNTING)).split("\n").slice(1, -1);
  await installed();
  await until(async () => (await countingAt("a")).some((line) => line.includes("table=0")));

  const lastReport = async () => (await all(cluster.topology.streamMeasuredDemands({ name })))[0];
  /** The figures by pair, of the first report from now. */
  async function nextReport() {
    const before = (await lastReport()).reportTime?.getTime();
    const { demands } = await until(async () => {
      const report = await lastReport();
      return report.reportTime?.getTime() !== before && report;
    });
    return Object.fromEntries(demands.map((figure) => [figure.ingress + figure.egress, figure]));
  }
  const send = (rates) => {
    const traffic = new Traffic(network.hosts, streamsOf(rates)).start();
    onTestFinished(() => traffic.stop(0));
    return traffic;
  };
  return { cluster, network, put, status, revision, installed, countingAt, nextReport, send };
}

function expectRates(figures, rates, tolerance) {
  for (const [pair, mbps] of Object.entries(rates)) {
    expect(figures[pair].stale, pair).toBe(false);
    expect(Math.abs(figures[pair].rateMbps / mbps - 1), pair).toBeLessThan(tolerance);
  }
}

test("steady traffic is measured within 3% across a new plan, a flip and a takeover, and no byte goes uncounted", async () => {
  const wan = await measured(["a-b", "b-c", "c-d", "d-a", "a-c"], 10_000);
  const { cluster, network } = wan;
  const rates = { ac: 0.8, ab: 0.4, ca: 0.4 };
  const traffic = wan.send(rates);
  // The first interval began before the traffic did.
  await wan.nextReport();

  await cluster.topology.drainCircuit({ name, circuit: "b--c" });
  await wan.installed();
  await network.fail(["a--c"]);
  await expect.poll(wan.status).toMatchObject({ failovers: [{ circuit: "a--c", flipMs: expect.any(Number) }] });
  const figures = await wan.nextReport();
  expectRates(figures, rates, 0.03);
  expect(figures.da).toMatchObject({ rateMbps: 0, stale: false });

  const agents = await Promise.all(cluster.switchAgents.map((agent) => agent.getAgentStatus({ name })));
  cluster.signal("SIGKILL", `switch-agent-${agents.findIndex(({ active }) => active) + 1}`);
  // A question that the standby has passed on to the dead agent is answered once the standby has taken over.
  const standby = cluster.switchAgents[agents.findIndex(({ active }) => !active)];
  expect(await standby.getAgentStatus({ name, fromActive: true, checkFlows: true })).toMatchObject({ active: true });
  expectRates(await wan.nextReport(), rates, 0.03);

  const sent = (await traffic.stop()).filter(({ stream }) => stream.ingress === "a" && stream.egress === "c");
  await expect
    .poll(async () => (await wan.countingAt("a")).find((line) => line.includes("nw_dst=10.3.")))
    .toContain(`n_bytes=${sent.length * FRAME_BYTES},`);
});

test("from no demands, traffic is planned for; when it overloads a link, the plan follows and loses no packet", async () => {
  const wan = await measured(["a-b", "b-c", "c-d", "d-a"], 4000);
  const loadOf = async (from, to) => (await wan.status()).loads.find((load) => load.from === from && load.to === to);
  // Each flow has a link of a to itself.
  const first = wan.send({ ac: 1.2, ad: 1.2 });
  await expect.poll(() => loadOf("a", "b")).toMatchObject({ plannedMbps: expect.closeTo(1.2, 1), apart: false });
  await wan.nextReport();
  await wan.installed();

  const second = wan.send({ ac: 1.2, ab: 1.2 });
  const early = await first.stop();
  await expect.poll(async () => (await loadOf("a", "b")).measuredMbps).toBeGreaterThan(2);
  expect(await wan.cluster.metrics()).toMatchObject({
    'sentinel_link_apart{network="wan",circuit="a--b",from="a"}': 1,
  });
  await wan.nextReport();
  await wan.nextReport();
  await wan.installed();

  // All traffic leaves a by two links, so an even split of it is the optimum. Open vSwitch's own tool is the witness.
  const sentBytes = async () =>
    Array.from(
      (await wan.network.ofctl("dump-ports", "a")).matchAll(/port +[12]:[^]*?tx pkts=\d+, bytes=(\d+)/g),
      (m) => +m[1],
    );
  const before = await sentBytes();
  await sleep(2000);
  const [one, other] = (await sentBytes()).map((bytes, port) => bytes - before[port]);
  expect(Math.max(one, other) / ((one + other) / 2)).toBeLessThan(1.05);
  await expect.poll(() => loadOf("a", "d")).toMatchObject({ measuredMbps: expect.closeTo(1.2, 1), apart: false });
  expect((await wan.cluster.sentinel("status", name, "--loads")).stdout).toMatch(
    /Demands +12 flows measured and 0 stale[^]*a -> d +d--a +1\.\d+ Mbit\/s +1\.\d+ Mbit\/s/,
  );
  expect([...early, ...(await second.stop(5000))].filter(isLost)).toEqual([]);
});

test("lost counters, a hung switch and a failure make figures stale, not wrong, and the entries go when measuring ends", async () => {
  const wan = await measured(["a-b", "b-c", "c-a", "c-d"], 3000);
  const { cluster, network } = wan;
  const traffic = wan.send({ ab: 0.8, ad: 0.8 });
  // Within 0.13, since what is left of so short an interval magnifies the counters' lag.
  const STEADY = expect.closeTo(0.8, 0.6);
  await wan.nextReport();
  await wan.nextReport();

  // Without its gate the counters stand still. The agent mends that, and leaves the time out.
  await network.ofctl("del-flows", "a", `table=0,${COUNTING}`);
  expectRates(await wan.nextReport(), { ab: 0.8 }, 0.15);

  // A switch that hangs counts nothing meanwhile.
  const switches = Number(readFileSync(join(network.folder, "ovs-vswitchd.pid"), "utf8"));
  process.kill(switches, "SIGSTOP");
  await sleep(1200).finally(() => process.kill(switches, "SIGCONT"));
  expect((await wan.nextReport()).ab.rateMbps).toEqual(STEADY);

  // The hosts give up while the failure lasts, and d stays cut off after it has been planned around.
  cluster.signal("SIGSTOP", "baseline-te");
  await network.fail(["c--d"]);
  await traffic.stop(0);
  const kept = { rateMbps: STEADY, stale: true };
  expect(await wan.nextReport()).toMatchObject({ ab: kept, ad: kept });
  cluster.signal("SIGCONT", "baseline-te");
  await expect.poll(wan.nextReport).toMatchObject({ ab: { rateMbps: 0, stale: false }, ad: kept });
  expect(await cluster.metrics()).toMatchObject({ 'sentinel_demands_stale{network="wan"}': 6 });

  await wan.put(false);
  await expect.poll(() => wan.countingAt("a")).toEqual([]);
  expect((await wan.status()).measuring).toBeUndefined();
  expect((await new Traffic(network.hosts, streamsOf({ ab: 1 })).sweep(8, 1000, 1000)).filter(isLost)).toEqual([]);
});

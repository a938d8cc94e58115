// The dashboard's page in Chromium, over Open vSwitch. `npm run bench:switches -- --only Dashboard` times it.
import { readNetwork } from "@sentinel/formats";
import { openFlowPorts, Traffic } from "@sentinel/lab";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openDashboard, startBrowser } from "../support/browser.ts";
import { startCluster } from "../support/cluster.ts";
import { inRepository } from "../support/planning.ts";
import { realNetwork, swapPorts } from "../support/real-network.ts";
import { wiredPlan } from "../support/wired-plans.ts";

/** The paper's example, slowed to what a testbed can carry: each of its three tunnels fills half of its links. */
const [CAPACITY_MBPS, RATE_MBPS, FRAME_BYTES] = [4, 6, 1000];

let browser, cluster;
beforeAll(async () => {
  [browser, cluster] = await Promise.all([startBrowser(), startCluster({ settings: { SENTINEL_MEASURE_MS: "500" } })]);
});
afterAll(() => Promise.all([browser?.close(), cluster?.stop()]));

test("the page shows measured load, a pulled cable and then the new plan, and what else is out of order", async () => {
  const paper = await readNetwork(inRepository("examples/paper.yaml"));
  const links = paper.network.links.map((link) => ({ ...link, capacityMbps: CAPACITY_MBPS }));
  const demands = paper.demands.map((demand) => ({ ...demand, rateMbps: RATE_MBPS }));
  const plan = await wiredPlan({ network: { ...paper.network, links }, demands });
  await cluster.put("wan", { network: plan.network, demands });
  const [network, page] = await Promise.all([
    realNetwork(plan),
    openDashboard(browser, cluster.env.SENTINEL_DASHBOARD_URL),
  ]);
  await page.shows("#notices", "No switch is connected");
  await network.connect(openFlowPorts(cluster.env));
  await page.shows("#switches", "7 of 7");
  await page.shows("#circuits", "10 up");

  const loadOf = async (label) => {
    const [, measured, planned] = (await page.rowsOf("loads")).find(([link]) => link === label);
    const onMap = (await page.tips()).find((tip) => tip.startsWith(`${label}: `)).split(/: | of /)[1];
    return { measured: Number(measured), planned: Number(planned), onMap: Number(onMap) };
  };
  const carries = (label, share) =>
    expect
      .poll(() => loadOf(label))
      .toEqual({
        measured: expect.closeTo(share, 1),
        planned: expect.closeTo(share, 2),
        onMap: expect.closeTo(share, 1),
      });
  // Until the traffic starts, the counters gainsay the plan.
  await expect
    .poll(() => page.rowsOf("loads"))
    .toContainEqual(["R2 -> R1", expect.stringMatching(/^0\.00/), "0.500", expect.anything(), "4 Mbit/s", "apart"]);
  const packetsPerSecond = (RATE_MBPS * 1e6) / 8 / FRAME_BYTES;
  const traffic = new Traffic(network.hosts, [
    { ingress: "R4", egress: "R1", frameBytes: FRAME_BYTES, packetsPerSecond },
  ]);
  onTestFinished(() => traffic.stop(0));
  traffic.start();
  await carries("R2 -> R1", 0.5);
  await carries("R5 -> R1", 0);

  // With no new plan to be had, the page must show the failure by what the agent alone knows.
  const inUse = Number(/Plan (\d+)/.exec(await page.textContent("#plan b"))[1]);
  cluster.signal("SIGSTOP", "topology");
  await network.fail(["R2--R1"]);
  await page.shows("#circuits.bad", /1 downR2--R1/);
  await page.shows("#active-case", "R2--R1");
  expect(await page.tips()).toEqual(expect.arrayContaining(["R2 -> R1: down", "R1 -> R2: down"]));
  expect(await page.locator(".map .badge.down").count()).toBe(1);
  await expect.poll(() => page.rowsOf("troubles")).toEqual([["R2--R1", "down", "topology has yet to take it in"]]);
  await carries("R5 -> R1", 0.5);

  cluster.signal("SIGCONT", "topology");
  await page.shows("#plan b", `Plan ${inUse + 1}`);
  await page.shows("#what-ifs", `The figures of plan ${inUse + 1}`);
  await page.shows("#active-case", "None");
  expect((await page.rowsOf("plans"))[0][2]).toBe("in use");
  expect((await page.rowsOf("failures")).map(([name]) => name)).not.toContain("R2--R1");
  const [[circuit, , , , newPlanIn]] = await page.rowsOf("failovers");
  expect([circuit, newPlanIn]).toEqual(["R2--R1", expect.stringMatching(/\d m?s$/)]);
  await carries("R7 -> R1", 0.75);
  await network.restore(["R2--R1"]);
  await page.shows("#circuits", "10 up");
  await traffic.stop(0);

  const portOf = (name) => plan.network.links.find((link) => link.from === "R5" && link.circuit === name).fromPort;
  await swapPorts(network, "R5", portOf("R3--R5"), portOf("R5--R1"));
  await page.shows("#circuits", "2 miscabled");
  await page.shows("#troubles tr", /R3--R5miscabled.* port \d+ leads to .*, not to /);
  await network.run(["ovs-vsctl", "del-controller", network.bridgeOf("R6")]);
  await page.shows("#troubles tr", "R6not connected");
  await page.shows(".switches .troubled", "R6: not connected");
  await page.shows("#troubles tr", "R6--R1unknown");

  // Their connections stay open, so only the age of the loads can tell.
  cluster.signal("SIGSTOP", "switch-agent-1", "switch-agent-2");
  await page.shows("#notices", "The loads are old");
  await page.shows("#peak.stale", "Measured peak (stale)");
  cluster.signal("SIGCONT", "switch-agent-1", "switch-agent-2");
  await page.shows("#freshness", "Live");
});

import { readFileSync } from "node:fs";
import { readPlan, writePlan } from "@sentinel/formats";
import { CaseFinder, checkNetwork, circuitsNamed, risksOf, whatIf, withoutCircuits } from "@sentinel/model";
import { assignWiring, compile, verify } from "@sentinel/rules";
import { assess, SCHEMES } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { json, sentinel } from "./support/command.ts";
import { demand, networkOf, pathOf, wanLike, withRisks } from "./support/networks.ts";
import { auditedPlan, inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const caseOf = (plan, name) => plan.risks.cases.find((failure) => failure.name === name);

/** Two circuits in one duct, a way round them, and a switch behind b. */
const conduit = withRisks(networkOf("a-b, a-b, a-c, c-b, b-d"), { duct: "a--b a--b#2" }, true);
const conduitDemands = [
  demand(conduit, "a", "b", 2, "a b"),
  demand(conduit, "a", "c", 3, "a c"),
  demand(conduit, "a", "d", 1, "a b d"),
];
const conduitPlan = await auditedPlan(conduit, conduitDemands);

describe("the planner", () => {
  test("gives a backup that runs into the same duct a deeper one", async () => {
    const down = circuitsNamed(conduit, ["duct"]);
    const unaware = await planNetwork({ ...conduit, protection: undefined }, conduitDemands);
    expect(whatIf(unaware, down)).toMatchObject({ activeCase: undefined, settled: { avoidableMbps: 3 } });
    expect(whatIf(conduitPlan, down)).toMatchObject({ activeCase: "duct", transient: { lostMbps: 0 } });
  });

  test("spreads deeper backups by their load", async () => {
    const ways = "a-b 100, a-b 100, a-x, x-b, a-y, y-z, z-b, b-p 100, b-q 100";
    const network = withRisks(networkOf(ways), { duct: "a--b a--b#2" });
    const plan = await auditedPlan(
      network,
      ["p", "q"].map((egress) => demand(network, "a", egress, 8, `a b ${egress}`)),
    );
    expect(plan.risks.backups.map(({ links }) => pathOf(plan, links)).sort()).toEqual(["a x b p", "a y z b q"]);
    expect(caseOf(plan, "duct").transient.maxUtilization).toBe(0.8);
  });

  test("stops the flows that a dead switch cuts off, and moves none that need not move", () => {
    expect(caseOf(conduitPlan, "b")).toMatchObject({
      risk: { stoppedFlows: [0, 2], cutOffMbps: 3, reroutes: [] },
      transient: { maxUtilization: 0.6, lostMbps: 3, avoidableMbps: 0 },
      settled: { maxUtilization: 0.3, lowerBound: 0.3, lostMbps: 3 },
    });
  });

  test("says what a one-way dead end loses, and the flip saves it", async () => {
    const network = withRisks(networkOf("a>m, m-b, m-b, a-x, x-y, y-b"), { duct: "m--b m--b#2" });
    const plan = await auditedPlan(network, [demand(network, "a", "b", 4, "a m b")]);
    const { transient, settled, risk } = caseOf(plan, "duct");
    expect([transient.avoidableMbps, settled.lostMbps, risk.cutOffMbps]).toEqual([4, 0, 0]);
    expect(risk.reroutes[0].paths.map(({ links }) => pathOf(plan, links))).toEqual(["a x y b"]);
  });

  test("keeps a risk's routes within the limit on tunnels", async () => {
    const { network, demands } = wanLike(10, 2);
    const routeCounts = async (options) =>
      (await auditedPlan(withRisks(network, {}, true), demands, options)).risks.cases
        .flatMap(({ risk }) => risk.reroutes)
        .map(({ weights, paths }) => weights.filter(Boolean).length + paths.length);
    expect(Math.max(...(await routeCounts({})))).toBeGreaterThan(1);
    expect(new Set(await routeCounts({ maxTunnels: 1 }))).toEqual(new Set([1]));
  });

  test("is held to account by the audit and by verify", () => {
    const without = { ...conduitPlan, risks: { ...conduitPlan.risks, backups: [] } };
    expect(auditPlan(without).faults).toContain("duct: transient: flow 0 is lost at a, though a path is left");
    const rules = compile(assignWiring(without).plan);
    expect(verify(assignWiring(conduitPlan).plan, rules).findings[0]).toMatchObject({
      kind: "black hole",
      state: "duct transient",
      detail: "100.0% is lost: at a, circuits a--b, a--b#2 are down",
    });
  });
});

describe("the case for a set of dead circuits", () => {
  const caseFor = (plan, ...circuits) => new CaseFinder(plan).caseFor(circuits)?.name;

  test("is never that of a switch that still has a circuit", () => {
    expect(caseFor(conduitPlan, "a--b")).toBe("a--b");
    expect(caseFor(conduitPlan, "a--b", "c--b")).toBeUndefined();
    expect(caseFor(conduitPlan, "a--b", "a--b#2", "c--b", "b--d")).toBe("b");
    expect(caseFor(conduitPlan, "a--b", "a--b#2", "c--b", "b--d", "a--c")).toBeUndefined();
  });

  test("does not wait for a circuit that only dead switches could report", async () => {
    const network = withRisks(networkOf("a-x, x-y, y-b, a-b"), { site: "x y" });
    const plan = await planNetwork(network, [
      demand(network, "x", "y", 1, "x y"),
      demand(network, "a", "y", 2, "a x y"),
    ]);
    expect(whatIf(plan, ["a--x", "y--b"])).toMatchObject({
      activeCase: "site",
      settled: { brokenFlows: [1], loadMbps: [0, 0, 1, 0, 0, 0, 0, 0] },
    });
  });
});

describe("a network's risks", () => {
  test("keep what is left when circuits go out of service", () => {
    const namesWithout = (...circuits) =>
      risksOf(withoutCircuits(conduit, [], circuits).network).map(({ name, links }) => `${name} ${links.length}`);
    expect(namesWithout("a--b")).toEqual(["duct 2", "a 4", "b 6", "c 4", "d 2"]);
    expect(namesWithout("a--b", "a--b#2", "b--d")).toEqual(["a 2", "b 2", "c 4"]);
  });

  test("never share a name with a circuit", () => {
    const network = {
      ...conduit,
      links: conduit.links.map((link) => (link.circuit === "a--c" ? { ...link, circuit: "d" } : link)),
    };
    expect(risksOf(network).at(-1).name).toBe("switch d");
    expect([circuitsNamed(network, ["d"]), circuitsNamed(network, ["switch d"])]).toEqual([["d"], ["b--d"]]);
  });

  test.each([
    [{ duct: "b--a" }, 'risks[0].circuits[0]: unknown circuit "b--a" (did you mean "a--b"?)'],
    [{ site: "zz" }, 'risks[0].switches[0]: unknown switch "zz"'],
    [{ a: "a--b" }, 'risks[0].name: "a" is already the name of a switch'],
  ])("are checked when they arrive as messages: %j", (risks, message) => {
    expect(() => checkNetwork("network", withRisks(conduit, risks))).toThrow(`network.protection.${message}`);
  });
});

describe("a plan file with risks", () => {
  const stored = (extension) => inRepository(`test/stored/plan-v2.${extension}`);

  test.each(["json", "pb"])("opens whole as %s, and has a version that older readers refuse", async (extension) => {
    expect(await readPlan(stored(extension))).toMatchObject(JSON.parse(readFileSync(stored("json"), "utf8")));
    const file = scratch()(`plan.${extension}`);
    await writePlan(conduitPlan, file);
    expect(await readPlan(file)).toEqual({ ...conduitPlan, formatVersion: 2 });
  });

  test.each([
    [/risk duct has no failure case/, (plan) => delete plan.risks],
    [/risk duct: there is no flow 99/, (plan) => plan.risks.cases[0].risk.stoppedFlows.push(99)],
    [/risk duct: the new weights of flow 0/, (plan) => plan.risks.cases[0].risk.reroutes[0].paths.pop()],
    [/risk duct: a path of flow 0/, (plan) => (plan.risks.cases[0].risk.reroutes[0].paths[0].links = [0])],
    [/deeper backup 0 is not a path round/, (plan) => plan.risks.backups[0].dead.push(plan.risks.backups[0].links[0])],
  ])("is refused if %s", async (message, damage) => {
    const plan = JSON.parse(readFileSync(stored("json"), "utf8"));
    damage(plan);
    await expect(readPlan(scratch()("plan.json", JSON.stringify(plan)))).rejects.toThrow(message);
  });
});

test("what-if names what is cut off, gives each flow's loss, and can plan again", async () => {
  const file = scratch()("plan.json");
  // With a--c this full, the backup of the second tunnel keeps to b.
  const split = demand(conduit, "a", "c", 6, "a c: 5", "a b c: 1");
  await writePlan(
    await planNetwork({ ...conduit, protection: undefined }, [split, ...conduitDemands.toSpliced(1, 1)]),
    file,
  );
  const { stdout } = sentinel("what-if", file, "--fail", "b");
  expect(stdout).toMatch(/^No path +d is cut off; 3 Mbit\/s cannot be saved$/m);
  expect(stdout).toMatch(/^NOT SAFE: 1 Mbit\/s cut off, 1 Mbit\/s lost avoidably, besides 2 Mbit\/s to and from/);
  const { brokenFlows, replanned } = json("what-if", file, "--fail", "b", "--replan");
  expect(brokenFlows).toContainEqual({ ingress: "a", egress: "c", rateMbps: 6, lostMbps: 1 });
  expect(replanned).toMatchObject({ maxUtilization: 0.6, lostMbps: 3, avoidableMbps: 0 });
});

test("under a risk, blind backups lose traffic, risk-disjoint ones crowd it, and Sentinel meets the bound", async () => {
  const network = withRisks(networkOf("a-b, a-b, a-x, x-b, a-y, y-b"), { duct: "a--b a--b#2" });
  const instance = { network, demands: [demand(network, "a", "b", 8, "a b")] };
  const figures = {};
  for (const name of ["shortest-detour", "risk-disjoint", "sentinel", "lp-bound", "reoptimize"]) {
    const { worstAvoidableMbps, worstUtilization } = await assess(SCHEMES[name], instance, risksOf(network), {});
    figures[name] = [worstAvoidableMbps, Number(worstUtilization.toFixed(2))];
  }
  expect(figures).toEqual({
    "shortest-detour": [8, 0],
    "risk-disjoint": [0, 0.8],
    sentinel: [0, 0.4],
    "lp-bound": [0, 0.4],
    reoptimize: [0, 0.4],
  });
});

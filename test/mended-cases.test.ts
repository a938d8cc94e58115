import { protectingSwitches, unpackFailure, unpackPlan, withoutCircuits } from "@sentinel/model";
import { indexForRound, indexTable, mendCases, packDemands, planInRounds, planPacked } from "@sentinel/te";
import { routeBaseline, routeSteadily, solvePacked } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { failureOptimum, riskOptimum } from "./reference/optima.ts";
import { anyInstance, demand, failureOf, networkOf, pathOf, wanLike } from "./support/networks.ts";

const planned = ({ network, demands }, options) =>
  planPacked(routeBaseline(network, packDemands(network, demands), options), options);

/** As the cluster plans after a change. `solved` names the cases that went to the solver. */
async function replanned(before, { network, demands }, options = {}) {
  const earlierBaseline = routeBaseline(before.network, packDemands(before.network, before.demands), options);
  const earlier = await planPacked(earlierBaseline, options);
  const routed = routeSteadily(network, packDemands(network, demands), options, earlierBaseline);
  const index = indexTable(routed, options);
  const mended = mendCases(index, earlier);
  const solved = new Set();
  const runRound = async ({ later, changed, options: ofRound, circuits }) => {
    const roundIndex = later?.index ?? indexForRound(index, changed, ofRound);
    return circuits.map((name) => solved.add(name) && solvePacked(roundIndex, name));
  };
  const plan = unpackPlan(await planInRounds(routed, options, runRound, { mended }));
  expect(auditPlan(plan, options).faults).toEqual([]);
  return { plan, solved: [...solved], mended: mended.map(unpackFailure) };
}
const backupsOf = (plan, name) => failureOf(plan, name).backups.map(({ links }) => pathOf(plan, links));

// The bridge x--y sets the peak. The short way round a--b is too narrow for more than 1 Mbit/s.
const network = networkOf("a-b 10, a-c 2, c-b 2, a-d 10, d-e 10, e-b 10, b-f 10, x-y 10");
const carrying = (abMbps, ...more) => ({
  network,
  demands: [demand(network, "a", "b", abMbps), demand(network, "x", "y", 5), ...more],
});
const without = ({ demands }, circuit) => withoutCircuits(network, demands, [circuit]);

test("a backup stays, though a shorter one would do now, and the figures are today's", async () => {
  const { plan, solved } = await replanned(carrying(4), carrying(0.5));
  expect(backupsOf(unpackPlan(await planned(carrying(0.5))), "a--b")).toEqual(["a c b"]);
  expect([backupsOf(plan, "a--b"), solved]).toEqual([["a d e b"], []]);
  expect(failureOf(plan, "x--y").settled).toMatchObject({ maxUtilization: 0.05, lostMbps: 5, lowerBound: 0.05 });
});

test("a victim whose backup has lost a link takes a shortest one, and so does a new victim", async () => {
  const after = without(carrying(0.5, demand(network, "a", "f", 1)), "a--c");
  const { plan, solved } = await replanned(carrying(0.5), after);
  expect([backupsOf(plan, "a--b").sort(), solved]).toEqual([["a d e b", "a d e b f"], []]);
});

test("a case whose backups would raise the peak is solved again, and no other", async () => {
  const { plan, solved } = await replanned(carrying(0.5), carrying(4));
  expect([backupsOf(plan, "a--b"), solved]).toEqual([["a d e b"], ["a--b"]]);
});

const withDelay = (delayMs) => ({
  ...carrying(1),
  network: { ...network, links: network.links.map((link, at) => ({ ...link, delayMs: at < 2 ? delayMs : 1 })) },
});

test.each([
  ["a circuit is back", without(carrying(1), "a--c"), carrying(1), {}],
  ["a delay has changed", withDelay(1), withDelay(2), { metric: "delay" }],
  ["a flow is pinned", carrying(1), carrying(1, demand(network, "a", "c", 0.1, "a c")), {}],
  ["backups avoid the ingress", carrying(1), carrying(1), { backupsAvoidIngress: true }],
])("nothing is mended where %s", async (_, before, after, options) => {
  expect((await replanned(before, after, options)).mended).toEqual([]);
});

const anyChange = fc.record({
  instance: fc.oneof(
    anyInstance,
    fc.tuple(fc.integer({ min: 5, max: 10 }), fc.nat()).map(([size, seed]) => wanLike(size, seed)),
  ),
  /** Of a flow on a circuit apart. Where that sets the peak, most cases can be mended. */
  utilization: fc.constantFrom(0, 0.3, 0.9),
  scale: fc.constantFrom(0.02, 0.3, 1),
  drift: fc.constantFrom(0, 0.02, 0.5),
  failed: fc.array(fc.nat(), { maxLength: 2 }),
  isProtected: fc.boolean(),
  options: fc.record(
    { maxTunnels: fc.integer({ min: 1, max: 4 }), disjointTunnels: fc.boolean(), moveUnaffected: fc.boolean() },
    { requiredKeys: [] },
  ),
});

function beforeAndAfter({ instance, utilization, scale, drift, failed, isProtected }) {
  const apart = networkOf("x-y 10");
  const { switches, links } = instance.network;
  const joined = { ...apart, switches: [...switches, ...apart.switches], links: [...links, ...apart.links] };
  const whole = protectingSwitches(joined, isProtected);
  const scaled = (factorAt) => [
    ...instance.demands.map((each, at) => ({ ...each, rateMbps: each.rateMbps * factorAt(at) })),
    demand(whole, "x", "y", 10 * utilization),
  ];
  const changed = scaled((at) => scale * (1 + drift * Math.sin(at)));
  const down = failed.map((pick) => links[pick % links.length].circuit);
  // The first flow is new, and all have other positions.
  return [
    { network: whole, demands: scaled(() => scale).slice(1) },
    withoutCircuits(whole, changed.toReversed(), down),
  ];
}

test(
  "a plan with mended cases is sound, and they are as near HiGHS's optimum as they say",
  { tags: ["slow"] },
  async () => {
    const seen = { withBackups: 0, withLoss: 0, solved: 0 };
    const property = fc.asyncProperty(anyChange, async (change) => {
      const { plan, solved, mended } = await replanned(...beforeAndAfter(change), change.options);
      seen.solved += solved.length;
      for (const { name, links, backups, settled } of mended.filter((each) => !solved.includes(each.name))) {
        expect(settled.maxUtilization, name).toBeLessThanOrEqual(Math.min(1, 1.005 * settled.anyPathBound));
        if (change.options.moveUnaffected || (backups.length === 0 && settled.lostMbps === 0)) continue;
        const optimum = (settled.lostMbps > 0 ? failureOptimum : riskOptimum)(plan, links).value;
        expect(settled.lowerBound, name).toBeLessThanOrEqual(optimum + 1e-5);
        seen[settled.lostMbps > 0 ? "withLoss" : "withBackups"]++;
      }
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 200) });
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
  },
);

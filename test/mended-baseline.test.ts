import { unpackFlows, unpackPlan, withoutCircuits } from "@sentinel/model";
import { countKept, mendRoutes, packDemands, planPacked, routeBaseline } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { anyInstance, demand, networkOf, pathOf } from "./support/networks.ts";

const routed = ({ network, demands }) => routeBaseline(network, packDemands(network, demands));
const mended = ({ network, demands }, before) => mendRoutes(network, packDemands(network, demands), {}, before);
const pathsOf = (baseline) =>
  unpackFlows(baseline.network, baseline.flows).map(({ tunnels }) =>
    tunnels.map(({ links }) => pathOf(baseline, links)),
  );
const lengthOf = ({ network, flows }) =>
  unpackFlows(network, flows)
    .flatMap(({ rateMbps, tunnels }) => tunnels.map(({ weight, links }) => rateMbps * weight * links.length))
    .reduce((a, b) => a + b, 0);

// The circuit x--y sets the peak, and leaves the triangle room.
const network = networkOf("a-b 10, b-c 10, c-a 10, x-y 10");
const triangle = (abMbps, acMbps, ...pins) => ({
  network,
  demands: [
    demand(network, "a", "b", abMbps, ...pins),
    demand(network, "a", "c", acMbps),
    demand(network, "x", "y", 5),
  ],
});
const withoutAb = ({ demands }) => withoutCircuits(network, demands, ["a--b"]);

test("a broken flow takes a shortest path, and the others keep theirs", () => {
  const before = routed(triangle(1, 1));
  const after = mended(withoutAb(triangle(1, 2)), before);
  expect(pathsOf(after)).toEqual([["a c b"], ["a c"], ["x y"]]);
  expect([after.baseline.maxUtilization, after.baseline.lowerBound, countKept(after, before)]).toEqual([0.5, 0.5, 2]);
});

test("a flow without traffic gives up its detour", () => {
  expect(pathsOf(mended(triangle(0, 1), routed(withoutAb(triangle(0, 1)))))[0]).toEqual(["a b"]);
});

test.each([
  ["a split would lower the peak", triangle(1, 1), triangle(8, 1)],
  ["a detour is no longer needed", withoutAb(triangle(1, 1)), triangle(1, 1)],
  ["a link is overloaded", triangle(1, 1), withoutAb(triangle(6, 6))],
  ["a flow is pinned", triangle(1, 1), triangle(1, 1, "a c b")],
])("a search is needed where %s", (_, before, after) => {
  expect(mended(after, routed(before))).toBeUndefined();
});

test("whatever is mended makes a sound plan, and is as good as a search", async () => {
  let mendedCount = 0;
  const property = fc.asyncProperty(anyInstance, fc.nat(), async ({ network, demands }, pick) => {
    // Light and free, or few would be mended.
    const light = demands.map((each) => ({ ...each, rateMbps: each.rateMbps / 1000, pinnedTunnels: [] }));
    const changed = light.map((each, at) => ({ ...each, rateMbps: each.rateMbps * (1 + 0.5 * Math.sin(at)) }));
    const survivors = withoutCircuits(network, changed.toReversed(), [
      network.links[pick % network.links.length].circuit,
    ]);
    const before = routed({ network, demands: light });
    const after = mended(survivors, before);
    if (!after) return;
    mendedCount++;
    expect(after.keptCount).toBe(countKept(after, before));
    const fresh = routed(survivors);
    expect(after.baseline.lowerBound).toBeLessThanOrEqual(fresh.baseline.maxUtilization * (1 + 1e-9));
    expect(after.baseline.maxUtilization).toBeLessThanOrEqual(fresh.baseline.maxUtilization * (1.001 + 1e-9));
    expect(lengthOf(after)).toBeLessThanOrEqual(lengthOf(fresh) * (1.01 + 1e-9));
    expect(auditPlan(unpackPlan(await planPacked(after))).faults).toEqual([]);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 200) });
  expect(mendedCount).toBeGreaterThan(20);
});

// Otherwise a TE interval with nothing new would make a plan, and new rules.
test("with nothing changed, mending changes no route, not even of a flow without traffic", () => {
  let mendedCount = 0;
  const property = fc.property(anyInstance, ({ network, demands }) => {
    const sparse = demands.map((each, at) => ({
      ...each,
      rateMbps: ((at % 2) * each.rateMbps) / 1000,
      pinnedTunnels: [],
    }));
    const before = routed({ network, demands: sparse });
    const after = mended({ network, demands: sparse }, before);
    if (!after) return;
    mendedCount++;
    expect(unpackFlows(network, after.flows)).toEqual(unpackFlows(network, before.flows));
    expect(after.keptCount).toBe(before.flows.flowRate.length);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 200) });
  expect(mendedCount).toBeGreaterThan(20);
});

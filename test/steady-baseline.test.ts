import { withoutCircuits } from "@sentinel/model";
import { countUnchanged, indexBaseline, planBaseline, planFailures, solveCase } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { anyInstance, demand, networkOf, pathOf, wanLike } from "./support/networks.ts";

const lengthOf = ({ flows }) =>
  flows.reduce(
    (sum, { rateMbps, tunnels }) =>
      sum + rateMbps * tunnels.reduce((hops, { weight, links }) => hops + weight * links.length, 0),
    0,
  );
const scaled = (demands, by) =>
  demands.map((each, at) => ({ ...each, rateMbps: each.rateMbps * (1 + by * Math.sin(7 * at)) }));

test.each([1, 2, 3])(
  "after a change of 2%, WAN %d keeps more routes than a fresh baseline would, at next to no cost",
  (seed) => {
    const { network, demands } = wanLike(24, seed);
    const before = planBaseline(network, demands);
    const [fresh, steady] = [undefined, before].map((previous) =>
      planBaseline(network, scaled(demands, 0.02), {}, previous),
    );
    expect(countUnchanged(steady, before)).toBeGreaterThan(
      Math.max(countUnchanged(fresh, before), 0.99 * demands.length),
    );
    expect(steady.baseline.maxUtilization).toBeLessThanOrEqual(1.005 * fresh.baseline.maxUtilization);
    expect(lengthOf(steady)).toBeLessThan(1.02 * lengthOf(fresh));
    expect(planBaseline(network, demands, {}, before)).toEqual(before);
  },
);

test("whatever changes, the plan is sound and its peak within 0.5% of a fresh one's", async () => {
  const property = fc.asyncProperty(
    anyInstance,
    fc.nat(),
    fc.constantFrom(0.01, 0.5, 1),
    async ({ network, demands }, pick, by) => {
      const survivors = withoutCircuits(network, scaled(demands, by), [
        network.links[pick % network.links.length].circuit,
      ]);
      const before = planBaseline(network, demands);
      const [fresh, steady] = [undefined, before].map((previous) =>
        planBaseline(survivors.network, survivors.demands, {}, previous),
      );
      expect(steady.baseline.maxUtilization).toBeLessThanOrEqual(1.005 * fresh.baseline.maxUtilization + 1e-9);
      const plan = await planFailures(steady, {}, async ({ flows, options, circuits }) => {
        const index = indexBaseline({ network: steady.network, flows }, options);
        return circuits.map((circuit) => solveCase(index, circuit));
      });
      expect(auditPlan(plan).faults).toEqual([]);
    },
  );
  await fc.assert(property, { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 200) });
});

test("routes are found again when switches, links and demands come in another order", () => {
  const { network, demands } = wanLike(12, 1);
  const before = planBaseline(network, demands);
  const reordered = { ...network, switches: network.switches.toReversed(), links: network.links.toReversed() };
  const [fresh, steady] = [undefined, before].map((previous) =>
    planBaseline(reordered, demands.toReversed(), {}, previous),
  );
  const routesOf = (routed) => routed.flows.map(({ tunnels }) => tunnels.map(({ links }) => pathOf(routed, links)));
  expect(routesOf(steady)).toEqual(routesOf(before).toReversed());
  expect(countUnchanged(steady, before)).toBe(demands.length);
  expect(countUnchanged(fresh, before)).toBeLessThan(demands.length);
});

test("a detour is given up when its circuit is back", () => {
  const network = networkOf("a-b, b-c, c-a, x-y 1");
  const demands = [demand(network, "a", "b", 1), demand(network, "x", "y", 1)];
  const survivors = withoutCircuits(network, demands, ["a--b"]);
  const detoured = planBaseline(survivors.network, survivors.demands);
  const restored = planBaseline(network, demands, {}, detoured);
  expect([detoured, restored].map((routed) => pathOf(routed, routed.flows[0].tunnels[0].links))).toEqual([
    "a c b",
    "a b",
  ]);
});

test("a flow whose weighted pins are all gone is routed freely", () => {
  const network = networkOf("a-b, b-c, c-a");
  const pinned = [demand(network, "a", "b", 1, "a b: 1", "a c b: 0")];
  expect(withoutCircuits(network, pinned, ["a--b"]).demands[0].pinnedTunnels).toEqual([]);
  expect(withoutCircuits(network, pinned, ["b--c"]).demands[0].pinnedTunnels).toEqual([{ links: [0], weight: 1 }]);
});

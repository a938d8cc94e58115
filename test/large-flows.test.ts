// Flows that are many times the size of the thinnest links.
import { below, gravityFlows, scaledToPeak, scaleFree, seeded } from "@sentinel/schemes";
import { planBaseline } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { baselineOptimum } from "./reference/optima.ts";
import { demand, failureOf, networkOf } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

describe("a few flows on a dense network of mixed capacities", () => {
  const CAPACITIES = [1000, 1000, 2500, 10_000, 40_000];
  const NO_LIMIT = { maxTunnels: 1000 };
  const seeds = (count) => Array.from({ length: count }, (_, at) => at + 1);

  function instance(seed) {
    const even = scaleFree(60, 480, 1, seed);
    const random = seeded(seed, "capacities");
    const capacityOf = new Map(
      even.links.map(({ circuit }) => [circuit, CAPACITIES[below(CAPACITIES.length, random)]]),
    );
    const links = even.links.map((link) => ({ ...link, capacityMbps: capacityOf.get(link.circuit) }));
    const network = { ...even, links };
    return { network, demands: gravityFlows(network, 5, seed) };
  }

  test.each(seeds(12))("get a baseline that is proven near the optimum, seed %i", (seed) => {
    const { network, demands } = instance(seed);
    const { maxUtilization, lowerBound } = planBaseline(network, demands, NO_LIMIT).baseline;
    expect(maxUtilization / lowerBound).toBeLessThan(1.005);
    const optimum = baselineOptimum(network, demands).value;
    expect(lowerBound).toBeLessThanOrEqual(optimum * (1 + 1e-6));
  });

  test.each(seeds(16))("settle near the bound over all paths, seed %i", async (seed) => {
    const { network, demands } = instance(seed);
    const { failures } = await auditedPlan(network, scaledToPeak(network, demands, 0.6, NO_LIMIT), NO_LIMIT);
    const gaps = failures.map(({ settled }) => settled.maxUtilization / settled.anyPathBound);
    expect(Math.max(...gaps)).toBeLessThan(1.05);
  });
});

describe("many thin ways and a few longer, wide ones, beside a--b", () => {
  const ways = (count, way) => Array.from({ length: count }, (_, at) => way(at));

  function planOf({ thinMbps, wideMbps, rateMbps }, options = {}) {
    const thin = ways(20, (at) => `s>m${at} ${thinMbps}, m${at}>n 999`);
    const wide = ways(5, (at) => `s>c${at} ${wideMbps}, c${at}>d 999`);
    // The only backup for a--b is thin too. The flow from x to y holds the peak at 0.7.
    const network = networkOf(["s>a 100, a>b 100, a>b 2, n>b 999, d>n 999, x-y", ...thin, ...wide].join());
    return auditedPlan(network, [demand(network, "s", "b", rateMbps), demand(network, "x", "y", 7)], options);
  }

  test.each([{}, { disjointTunnels: true }, { moveUnaffected: true }])(
    "spares take the wide ones, with %o",
    async (options) => {
      const plan = await planOf({ thinMbps: 1, wideMbps: 100, rateMbps: 60 }, options);
      expect(failureOf(plan, "a--b").settled.maxUtilization).toBeCloseTo(0.7, 2);
    },
  );

  test("the baseline leaves room for spares where its peak does not need the tunnels", async () => {
    const plan = await planOf({ thinMbps: 5, wideMbps: 40, rateMbps: 110 });
    expect(plan.baseline.maxUtilization).toBeLessThan(0.7 * 1.001);
    expect(failureOf(plan, "a--b").settled.maxUtilization).toBeCloseTo(0.7, 2);
  });
});

// Flows that are many times the size of the thinnest links.
import { below, gravityFlows, scaledToPeak, scaleFree, seeded } from "@sentinel/schemes";
import { planBaseline } from "@sentinel/te";
import { describe, expect, test } from "vitest";
import { baselineOptimum } from "./reference/optima.ts";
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

  test.each(seeds(6))("settle near the bound over all paths, seed %i", async (seed) => {
    const { network, demands } = instance(seed);
    const { failures } = await auditedPlan(network, scaledToPeak(network, demands, 0.6, NO_LIMIT), NO_LIMIT);
    const gaps = failures.map(({ settled }) => settled.maxUtilization / settled.anyPathBound);
    expect(Math.max(...gaps)).toBeLessThan(1.05);
  });
});

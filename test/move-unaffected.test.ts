import { withoutCircuits } from "@sentinel/model";
import { assignWiring, compile, verify } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { baselineOptimum } from "./reference/optima.ts";
import { demand, failureOf, networkOf, riskyInstance, wanLike, withRisks } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

const MOVE = { moveUnaffected: true };

function optimumWithout({ network }, demands, { links }) {
  const left = withoutCircuits(
    network,
    demands,
    links.map((link) => network.links[link].circuit),
  );
  return baselineOptimum(left.network, left.demands).value;
}

test("a flow that the failure leaves whole makes room, and one that need not move stays", async () => {
  const network = networkOf("a-b, a-c 100, c-b, c-x, x-y, y-z, z-b, p-q");
  const demands = [demand(network, "a", "b", 4, "a b"), demand(network, "c", "b", 6), demand(network, "p", "q", 1)];
  const [fixed, moved] = [await auditedPlan(network, demands), await auditedPlan(network, demands, MOVE)];
  expect(failureOf(fixed, "a--b").settled.maxUtilization).toBeGreaterThan(0.6);
  expect(failureOf(moved, "a--b").settled.maxUtilization).toBeCloseTo(0.5, 2);
  expect(failureOf(moved, "a--b").reweights.map(({ flow }) => flow)).toEqual([1]);
});

test("on WANs every case comes near the optimum of what survives, and most flows stay", async () => {
  const ratios = [];
  const shares = [];
  for (const seed of [1, 2, 3]) {
    const { network, demands } = wanLike(12, seed);
    const plan = await auditedPlan(network, demands, MOVE);
    ratios.push(
      ...plan.failures.map((failure) => failure.settled.maxUtilization / optimumWithout(plan, demands, failure)),
    );
    shares.push(...plan.failures.map(({ reweights }) => reweights.length / demands.length));
  }
  expect(ratios.reduce((a, b) => a + b) / ratios.length).toBeLessThan(1.002);
  expect(Math.max(...ratios)).toBeLessThan(1.006);
  expect(shares.reduce((a, b) => a + b) / shares.length).toBeLessThan(0.13);
});

test("where flows have no room for more tunnels, the bound is still near the optimum of what survives", async () => {
  const { network, demands } = wanLike(12, 1);
  const plan = await auditedPlan(network, demands, { ...MOVE, maxTunnels: 1 });
  const ratios = plan.failures.map((failure) => optimumWithout(plan, demands, failure) / failure.settled.anyPathBound);
  expect(Math.min(...ratios)).toBeGreaterThan(1 - 1e-5);
  expect(Math.max(...ratios)).toBeLessThan(1.003);
});

test("flows move under a risk that no switch outside it can see", async () => {
  const { network, demands } = wanLike(9, 2);
  const apart = networkOf("x-y");
  const joined = {
    ...apart,
    switches: [...network.switches, ...apart.switches],
    links: [...network.links, ...apart.links],
  };
  // The island sets the baseline's peak, so the others can do better without it.
  const plan = await auditedPlan(
    withRisks(joined, { island: "x y" }),
    [...demands, demand(joined, "x", "y", 50)],
    MOVE,
  );
  expect(plan.risks.cases[0].risk.reroutes).not.toEqual([]);
});

test("on any network the plan is sound, no worse, within its limits, and what the rules do", async () => {
  const limits = fc.record(
    { maxTunnels: fc.integer({ min: 1, max: 4 }), extraTunnels: fc.boolean() },
    { requiredKeys: [] },
  );
  await fc.assert(
    fc.asyncProperty(riskyInstance, limits, async ({ network, demands }, options) => {
      const [fixed, plan] = [
        await planNetwork(network, demands, options),
        await auditedPlan(network, demands, { ...options, ...MOVE }),
      ];
      plan.failures.forEach(({ settled, transient }, at) => {
        expect(settled.maxUtilization).toBeLessThanOrEqual(fixed.failures[at].settled.maxUtilization);
        expect(transient).toEqual(fixed.failures[at].transient);
      });
      for (const failure of [
        ...plan.failures.filter(({ settled }) => settled.lostMbps === 0),
        ...(plan.risks?.cases ?? []),
      ])
        expect(failure.settled.lowerBound).toBeLessThanOrEqual(
          optimumWithout(plan, demands, failure) * (1 + 1e-5) + 1e-9,
        );
      expect(plan.flows.filter(({ tunnels }) => tunnels.length > (options.maxTunnels ?? Infinity))).toEqual([]);
      const wired = assignWiring(plan).plan;
      expect(verify(wired, compile(wired)).findings).toEqual([]);
    }),
    { seed: Number(process.env.SEED ?? 17), numRuns: Number(process.env.RUNS ?? 15) },
  );
});

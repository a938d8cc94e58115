import { whatIf } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { baselineOptimum, failureOptimum, riskOptimum } from "./reference/optima.ts";
import { anyInstance, demand, networkOf, wanLike } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

const SEED = Number(process.env.SEED ?? 20_161_108);
const RUNS = Number(process.env.RUNS ?? 300);
/** HiGHS's own tolerance, with room to spare. */
const LP_TOLERANCE = 1e-5;

const anyOptions = fc.record(
  {
    maxTunnels: fc.integer({ min: 1, max: 4 }),
    metric: fc.constant("delay"),
    disjointTunnels: fc.boolean(),
    backupsAvoidIngress: fc.boolean(),
    extraTunnels: fc.boolean(),
  },
  { requiredKeys: [] },
);

const forAnyPlan = (options, check) =>
  fc.assert(
    fc.asyncProperty(anyInstance, options, async ({ network, demands }, chosen) =>
      check(await auditedPlan(network, demands, chosen), chosen),
    ),
    { seed: SEED, numRuns: RUNS },
  );

function expectBetween({ lowerBound, maxUtilization }, optimum) {
  const slack = LP_TOLERANCE * Math.max(1, optimum);
  expect(lowerBound).toBeLessThanOrEqual(optimum + slack);
  expect(optimum).toBeLessThanOrEqual(maxUtilization + slack);
}

test("bound <= HiGHS's optimum <= result, under any options", { tags: ["slow"] }, () =>
  forAnyPlan(anyOptions, (plan) => {
    expectBetween(plan.baseline, baselineOptimum(plan.network, plan.flows).value);
    for (const { links, settled } of plan.failures) expectBetween(settled, failureOptimum(plan, links).value);
  }),
);

test(
  "the bound on any path is below the other, and below HiGHS's optimum with the broken flows free",
  { tags: ["slow"] },
  () =>
    forAnyPlan(anyOptions, (plan) => {
      for (const { links, settled } of plan.failures) {
        expect(settled.anyPathBound).toBeLessThanOrEqual(settled.lowerBound);
        if (settled.lostMbps > 0) continue;
        const optimum = riskOptimum(plan, links).value;
        expectBetween({ ...settled, lowerBound: settled.anyPathBound }, optimum);
        expect(settled.anyPathBound).toBeGreaterThanOrEqual(0.97 * optimum);
      }
    }),
);

test("by default a case is within 5% of what its flows could reach on any paths", () =>
  forAnyPlan(fc.constant({}), ({ failures }) => {
    for (const { settled } of failures) expect(settled.maxUtilization).toBeLessThanOrEqual(1.05 * settled.anyPathBound);
  }));

test("by default the baseline is proven to within 1%", () =>
  forAnyPlan(fc.constant({}), ({ baseline }) => {
    expect(baseline.maxUtilization).toBeLessThanOrEqual(baseline.lowerBound * 1.01);
  }));

const farApart = anyInstance.chain(({ network, demands }) => {
  const scale = fc.constantFrom(1, 1, 1, 1e3, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8);
  return fc.tuple(...network.links.map(() => scale)).map((scales) => {
    const links = network.links.map((link, at) => ({ ...link, capacityMbps: link.capacityMbps * scales[at] }));
    return { network: { ...network, links }, demands };
  });
});

const thinOneWay = networkOf("a-b 1e5, c>a 1e3, a>c 1e-3, c-d 1e5, d-b 1e5");

test("a very thin link does not spoil a bound", () =>
  fc.assert(
    fc.asyncProperty(farApart, async ({ network, demands }) => {
      const { baseline, failures } = await planNetwork(network, demands);
      expect(baseline.maxUtilization).toBeLessThanOrEqual(baseline.lowerBound * 1.05);
      for (const { settled } of failures) expect(settled.maxUtilization).toBeLessThanOrEqual(settled.lowerBound * 1.05);
    }),
    { seed: SEED, numRuns: RUNS, examples: [[{ network: thinOneWay, demands: [demand(thinOneWay, "a", "c", 1e4)] }]] },
  ));

test("new weights never make a case worse", () =>
  forAnyPlan(anyOptions, ({ failures }) => {
    for (const { transient, settled } of failures) {
      expect(settled.lostMbps).toBeLessThanOrEqual(transient.lostMbps + 1e-9);
      if (settled.lostMbps > transient.lostMbps - 1e-9)
        expect(settled.maxUtilization).toBeLessThanOrEqual(transient.maxUtilization * (1 + 1e-8));
    }
  }));

test("tunnels keep to the limits, and every spare is used", () =>
  forAnyPlan(anyOptions, ({ network, flows, failures }, { maxTunnels = Infinity, disjointTunnels }) => {
    const reweights = failures.flatMap((failure) => failure.reweights);
    flows.forEach(({ tunnels }, flow) => {
      expect(tunnels.length).toBeLessThanOrEqual(maxTunnels);
      const circuits = tunnels.flatMap(({ links }) => links.map((link) => network.links[link].circuit));
      if (disjointTunnels) expect(new Set(circuits).size).toBe(circuits.length);
      tunnels.forEach(({ weight }, ordinal) => {
        expect(weight > 0 || reweights.some((r) => r.flow === flow && r.weights[ordinal] > 0)).toBe(true);
      });
    });
  }));

test("what-if of one circuit gives the figures of its case", () =>
  forAnyPlan(anyOptions, (plan) => {
    for (const failure of plan.failures)
      for (const state of ["transient", "settled"]) {
        const { maxUtilization, lostMbps } = whatIf(plan, [failure.name])[state];
        expect(maxUtilization).toBeCloseTo(failure[state].maxUtilization, 7);
        expect(lostMbps).toBeCloseTo(failure[state].lostMbps, 7);
      }
  }));

test.each([
  [16, 1],
  [22, 2],
  [28, 3],
  [36, 4],
])("a WAN of %i switches (seed %i) is planned near the optimum, on short paths", async (size, seed) => {
  const { network, demands } = wanLike(size, seed);
  const plan = await auditedPlan(network, demands);
  expect(plan.baseline.maxUtilization / baselineOptimum(network, demands).value).toBeLessThan(1.002);

  const optima = plan.failures.map(({ links }) => failureOptimum(plan, links).value);
  const over = (figure) => plan.failures.map((failure, position) => figure(failure) / optima[position]);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  expect(mean(over(({ settled }) => settled.maxUtilization))).toBeLessThan(1.004);
  expect(Math.max(...over(({ settled }) => settled.maxUtilization))).toBeLessThan(1.02);
  expect(mean(over(({ settled }) => settled.lowerBound))).toBeGreaterThan(0.998);

  // On networks this sparse, new weights gain more than any backup can, so the transient state has its own optimum.
  const unweighable = plan.flows.flatMap((flow) =>
    flow.tunnels.map((tunnel) => ({
      ...flow,
      rateMbps: flow.rateMbps * tunnel.weight,
      tunnels: [{ ...tunnel, weight: 1 }],
    })),
  );
  const transientOver = ({ links, transient }) =>
    transient.maxUtilization / failureOptimum({ network, flows: unweighable }, links).value;
  expect(mean(plan.failures.map(transientOver))).toBeLessThan(1.015);

  expect(auditPlan(plan).tunnelStretch).toBeLessThan(1.1);
  expect(auditPlan(plan).backupStretch).toBeLessThan(1.3);
});

import { equalFlows, torus } from "@sentinel/schemes";
import { Graph, indexBaseline, planBaseline } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Breakage } from "../packages/te/src/failure/breakage.ts";
import { CutBound } from "../packages/te/src/failure/cut-bound.ts";
import { riskOptimum } from "./reference/optima.ts";
import { anyInstance, demand, networkOf } from "./support/networks.ts";
import { auditedPlan } from "./support/planning.ts";

/** The bound from the regions that `costOf` makes, for a failure of these links. */
function boundOf(routed, deadLinks, costOf) {
  const index = indexBaseline(routed);
  const graph = new Graph(routed.network);
  const breakage = new Breakage(index, graph);
  breakage.fail(deadLinks);
  return new CutBound(index, graph, breakage).raise(
    graph.length.map((_, link) => (deadLinks.includes(link) ? Infinity : costOf(link))),
  );
}

test("whatever the costs, it is no higher than HiGHS's optimum with the broken flows free", async () => {
  let exact = 0;
  await fc.assert(
    fc.asyncProperty(anyInstance, fc.array(fc.nat(9), { minLength: 7 }), async ({ network, demands }, costs) => {
      const plan = await auditedPlan(network, demands);
      for (const { links, transient } of plan.failures) {
        if (transient.lostMbps > 0) continue;
        const bound = boundOf(plan, links, (link) => costs[link % costs.length]);
        const optimum = riskOptimum(plan, links).value;
        expect(bound).toBeLessThanOrEqual(optimum * (1 + 1e-6));
        if (bound > plan.baseline.maxUtilization * 1.01 && bound > optimum * 0.999) exact++;
      }
    }),
    { seed: 1, numRuns: 100 },
  );
  expect(exact).toBeGreaterThan(10);
});

test("it finds the cut across a long torus, of whose ten links nine are left", () => {
  const network = torus(5, 12, 1000);
  const routed = planBaseline(network, equalFlows(network, 60 * 59, 1, 1));
  const column = (name) => (Number(name.slice(1)) - 1) % 12;
  const isAlong = ({ from, to }) => column(from) !== column(to);
  const { links } = new Graph(network).circuits.find(({ links }) => isAlong(network.links[links[0]]));
  // The repairing switch reaches its own side more cheaply than the columns beyond the break.
  const broken = [network.links[links[0]].from, network.links[links[0]].to].map(column);
  const costOf = (link) => {
    const { from, to } = network.links[link];
    return !isAlong({ from, to }) ? 0 : broken.includes(column(from)) && broken.includes(column(to)) ? 100 : 1;
  };
  expect(boundOf(routed, links, costOf)).toBeCloseTo((30 * 30) / (9 * 1000), 4);
});

test("capacities far apart do not round it above the truth", async () => {
  const network = networkOf("a-b 1e15, b-c 1e15, a-c 1e15, c-d 0.3, b-d 0.3");
  const plan = await auditedPlan(network, [demand(network, "a", "d", 0.3)]);
  for (const { links, settled } of plan.failures)
    expect(boundOf(plan, links, () => 1)).toBeLessThanOrEqual(settled.maxUtilization);
});

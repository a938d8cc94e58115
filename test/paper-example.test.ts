import { readNetwork } from "@sentinel/formats";
import { expect, test } from "vitest";
import { failureOf, pathOf } from "./support/networks.ts";
import { auditedPlan, inRepository } from "./support/planning.ts";

const { network, demands } = await readNetwork(inRepository("examples/paper.yaml"));

test("the baseline keeps the pinned thirds, with no headroom", async () => {
  const plan = await auditedPlan(network, demands);
  expect(plan.flows[0].tunnels.map(({ links, weight }) => [pathOf(plan, links), weight])).toEqual([
    ["R4 R3 R2 R1", 1 / 3],
    ["R4 R7 R1", 1 / 3],
    ["R4 R5 R6 R1", 1 / 3],
  ]);
  expect(plan.baseline.maxUtilization).toBeCloseTo(1, 12);
});

test("R2--R1 stays at 1.0 through R2, R3, R5, R1, with no new weights", async () => {
  const plan = await auditedPlan(network, demands);
  const { backups, reweights, transient, settled } = failureOf(plan, "R2--R1");
  expect(backups.map(({ links }) => pathOf(plan, links))).toEqual(["R2 R3 R5 R1"]);
  expect(reweights).toEqual([]);
  expect(transient.maxUtilization).toBeCloseTo(1, 12);
  expect(settled.maxUtilization).toBeCloseTo(1, 12);
  expect(settled.lowerBound).toBeGreaterThan(0.99);
});

test("with one of R4's three circuits down, new weights level the other two", async () => {
  const { transient, settled } = failureOf(await auditedPlan(network, demands), "R4--R7");
  expect(transient.maxUtilization).toBeCloseTo(2, 9);
  expect(settled.maxUtilization).toBeCloseTo(1.5, 2);
});

test("left to itself, the planner also carries the 30 Gbit/s at 1.0", async () => {
  const plan = await auditedPlan(network, [{ ...demands[0], pinnedTunnels: [] }]);
  expect(plan.baseline.maxUtilization).toBeCloseTo(1, 3);
  expect(failureOf(plan, "R2--R1").settled.maxUtilization).toBeLessThan(1.01);
});

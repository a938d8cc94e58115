// The references judge everything else, so they are held to figures worked out by hand.
import { readPlan } from "@sentinel/formats";
import { expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { baselineOptimum, failureOptimum } from "./reference/optima.ts";
import { failureOf } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";

const plan = await readPlan(inRepository("test/stored/plan-v1.json"));

test("the linear programs give the optima of the paper's example", () => {
  expect(baselineOptimum(plan.network, plan.flows).value).toBeCloseTo(1, 6);
  expect(failureOptimum(plan, failureOf(plan, "R2--R1").links).value).toBeCloseTo(1, 6);
  expect(failureOptimum(plan, failureOf(plan, "R4--R7").links).value).toBeCloseTo(1.5, 6);
});

test("the audit passes a sound plan, and counts its hops", () => {
  expect(auditPlan(plan)).toMatchObject({ faults: [], tunnelStretch: expect.closeTo(8 / 6) });
});

test.each([
  [/the peak is/, (p) => (p.baseline.maxUtilization = 0.9)],
  [/bad weights/, (p) => (p.flows[0].tunnels[0].weight = 0.5)],
  [/not a simple path/, (p) => p.flows[0].tunnels[0].links.pop()],
  [/not the circuits/, (p) => p.failures.pop()],
  [/has no backup/, (p) => (failureOf(p, "R2--R1").backups = [])],
  [/not a live path/, (p) => (failureOf(p, "R2--R1").backups[0].links = [failureOf(p, "R2--R1").links[0]])],
  [/need none/, (p) => failureOf(p, "R2--R1").backups[0].tunnelIds.push(2)],
  [/settled: the peak is/, (p) => (failureOf(p, "R4--R7").reweights = [])],
  [/not affected/, (p) => failureOf(p, "R3--R5").reweights.push({ flow: 0, weights: [1, 0, 0] })],
  [/loses 0/, (p) => (failureOf(p, "R2--R1").settled.lostMbps = 5)],
  [/above the peak/, (p) => (failureOf(p, "R2--R1").settled.lowerBound = 1.1)],
])("the audit finds damage: %s", (fault, damage) => {
  const damaged = structuredClone(plan);
  damage(damaged);
  expect(auditPlan(damaged).faults.join("\n")).toMatch(fault);
});

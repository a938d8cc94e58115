import { casesOf, packPlan, protectingSwitches } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import { expect, test } from "vitest";
import { wanLike } from "../../../../test/support/networks.ts";
import { checkFigures } from "./figure-check.ts";

const { network, demands } = wanLike(9, 3);
const plan = await planNetwork(protectingSwitches(network, true), demands);
const lastRisk = (copy) => casesOf(copy).at(-1);

test("a plan from the planner passes", async () => {
  expect(plan.risks.cases).toHaveLength(9);
  await expect(checkFigures(packPlan(plan))).resolves.toBeUndefined();
});

test.each([
  ["the baseline's peak", (copy) => (copy.baseline.maxUtilization *= 1.001)],
  ["the transient peak", (copy) => (copy.failures[0].transient.maxUtilization *= 0.999)],
  ["the settled peak", (copy) => (lastRisk(copy).settled.maxUtilization *= 1.001)],
  ["the settled loss", (copy) => (lastRisk(copy).settled.lostMbps += 1)],
  ["the transient (peak|loss)", (copy) => copy.failures.forEach((failure) => (failure.backups = []))],
  ["the settled peak", (copy) => copy.failures.forEach((failure) => (failure.reweights = []))],
  ["the settled loss", (copy) => (copy.failures[0].settled.lostMbps += 1)],
  ["the settled (peak|loss)", (copy) => copy.risks.cases.forEach(({ risk }) => (risk.reroutes = []))],
])("a wrong figure for %s is found", async (what, damage) => {
  const copy = structuredClone(plan);
  damage(copy);
  await expect(checkFigures(packPlan(copy))).rejects.toThrow(
    new RegExp(`^the plan is wrong: it says \\S+ for ${what}`),
  );
});

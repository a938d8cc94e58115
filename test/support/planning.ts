import { fileURLToPath } from "node:url";
import { planNetwork } from "@sentinel/te";
import { expect } from "vitest";
import { auditPlan } from "../reference/audit.ts";

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Plans a network, and fails the test unless the plan passes the independent audit. */
export async function auditedPlan(network, demands, options = {}) {
  const plan = await planNetwork(network, demands, options);
  expect(auditPlan(plan, options).faults).toEqual([]);
  return plan;
}

import { readFileSync } from "node:fs";
import { Plan } from "@sentinel/proto";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { planFromJson } from "./from-json.ts";

const stored = () => JSON.parse(readFileSync(inRepository("test/stored/plan-v2.json"), "utf8"));
const firstBackup = ({ failures }) => failures.flatMap(({ backups }) => backups)[0];

test("the flows and backups of a plan as it is written are taken without a copy", () => {
  const json = stored();
  const plan = planFromJson(json);
  expect(plan).toEqual(Plan.fromJSON(json));
  expect(plan.flows).toBe(json.flows);
  expect(firstBackup(plan)).toBe(firstBackup(json));
});

test.each([
  ["a default left out", ({ flows }) => delete flows[0].pinned],
  ["a field of a later release", ({ flows }) => (flows[0].tunnels[0].colour = "red")],
  ["a number in quotes", ({ flows }) => (flows[0].tunnels[0].links[0] += "")],
  ["a null", (json) => (firstBackup(json).tunnelIds = null)],
])("a plan with %s is read as proto3 JSON says", (_, change) => {
  const json = stored();
  change(json);
  expect(planFromJson(json)).toEqual(Plan.fromJSON(json));
});

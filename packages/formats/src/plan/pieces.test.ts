import { readFileSync } from "node:fs";
import { ALONE, packBackups, packPlan } from "@sentinel/model";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { readPlan } from "./read.ts";
import { piecesOf } from "./pieces.ts";
import { writePackedPlan } from "./write.ts";

const stored = await readPlan(inRepository("test/stored/plan-v2.json"));
const plan = packPlan(stored);

/** As if its workers were so quick that a batch is done as soon as it is begun. */
const EAGER = {
  hasWorkers: true,
  start(...job) {
    ALONE.start(...job)();
    return () => undefined;
  },
};

const withBackupOf = (tunnels, first) => ({
  ...plan.failures[0],
  backups: packBackups([{ links: [1], tunnelIds: Array.from({ length: tunnels }, (_, at) => first + at) }]),
});
const manyFailures = Array.from({ length: 200 }, (_, at) => withBackupOf(10_000, at));

test.each([
  ["a small plan", plan],
  ["a plan with no flows and no failures", packPlan({ ...stored, flows: [], failures: [] })],
  ["a plan with more pieces than slots", { ...plan, failures: manyFailures }],
  ["a line that fits no slot", { ...plan, failures: [plan.failures[0], withBackupOf(800_000, 1e9), plan.failures[1]] }],
])("%s is written by a crew as by one thread", async (_, packed) => {
  const file = scratch();
  await writePackedPlan(packed, file("alone.json"));
  await writePackedPlan(packed, file("crew.json"), EAGER);
  expect(readFileSync(file("crew.json")).equals(readFileSync(file("alone.json")))).toBe(true);
});

test("a piece stays whole while the next is made, as the file may still be reading it", () => {
  let [last, copy, count] = [Buffer.of(), Buffer.of(), 0];
  for (const piece of piecesOf({ failures: manyFailures }, EAGER)) {
    expect(copy.equals(last)).toBe(true);
    [last, copy] = [piece, Buffer.from(piece)];
    count++;
  }
  expect(count).toBeGreaterThan(64);
});

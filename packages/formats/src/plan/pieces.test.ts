import { isDeepStrictEqual } from "node:util";
import { ALONE, packBackups, packPlan, unpackFailure } from "@sentinel/model";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { jsonPiecesOf } from "./pieces.ts";
import { readPlan } from "./read.ts";

const stored = await readPlan(inRepository("test/stored/plan-v2.json"));
const plan = packPlan(stored);

/** As if its workers were so quick that a batch is done as soon as it is begun. */
const EAGER = {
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

function expectLines(list, items) {
  const text = Array.from(jsonPiecesOf(list, EAGER), (piece) => Buffer.from(piece).toString()).join("");
  expect(text.split("\n")).toHaveLength(1 + items.length);
  expect(isDeepStrictEqual(JSON.parse(`[${text}]`), JSON.parse(JSON.stringify(items)))).toBe(true);
}

test("the pieces of flows have a line for each", () => {
  const flows = Array.from({ length: 500 }, () => stored.flows).flat();
  expectLines({ switches: plan.network.switches, flows: packPlan({ ...stored, flows }).flows }, flows);
});

test.each([
  ["are none", []],
  ["need more pieces than there are slots", manyFailures],
  ["have a line that fits no slot", [plan.failures[0], withBackupOf(800_000, 1e9), plan.failures[1]]],
])("the pieces have a line for each, where failures %s", (_, failures) => {
  expectLines({ failures }, failures.map(unpackFailure));
});

test("a piece stays whole while the next is made, as the file may still be reading it", () => {
  let [last, copy, count] = [Buffer.of(), Buffer.of(), 0];
  for (const piece of jsonPiecesOf({ failures: manyFailures }, EAGER)) {
    expect(copy.equals(last)).toBe(true);
    [last, copy] = [piece, Buffer.from(piece)];
    count++;
  }
  expect(count).toBeGreaterThan(64);
});

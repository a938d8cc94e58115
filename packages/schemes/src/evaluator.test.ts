import { circuitsOf } from "@sentinel/model";
import { planBaseline } from "@sentinel/te";
import { expect, test } from "vitest";
import { demand, networkOf } from "../../../test/support/networks.ts";
import { Evaluator } from "./evaluator.ts";

// Links 0, 2, 4 and 6 are a to b, b to c, b to d and d to c.
const network = networkOf("a-b, b-c, b-d, d-c 4");
const { flows } = planBaseline(network, [demand(network, "a", "c", 6, "a b c"), demand(network, "b", "d", 1, "b d")]);
const judge = (...strands) =>
  new Evaluator(network, flows).judge(
    circuitsOf(network)[1],
    strands.map(([rateMbps, ...links]) => ({ flow: 0, rateMbps, links })),
  );

test("it adds moved traffic to the rest, and sums what is above capacity", () => {
  const judgement = judge([6, 0, 4, 6]);
  expect([...judgement.loadMbps]).toEqual([6, 0, 0, 0, 7, 0, 6, 0]);
  expect(judgement).toMatchObject({ maxUtilization: 1.5, peakLink: 6, lostMbps: 0, congestionMbps: 2 });
  expect(new Evaluator(network, flows).overloadMbps(judgement)).toBe(2);
});

test.each([
  ["left out", [], 6],
  ["sent only in part", [[2, 0, 4, 6]], 4],
  ["sent over the dead circuit", [[6, 0, 2]], 6],
  ["stopped short", [[6, 0, 4]], 6],
  ["made to jump", [[6, 0, 6]], 6],
])("traffic that is %s is lost", (_, strands, lostMbps) => {
  expect(judge(...strands).lostMbps).toBe(lostMbps);
});

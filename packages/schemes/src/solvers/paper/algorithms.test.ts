import { planBaseline } from "@sentinel/te";
import { expect, test } from "vitest";
import { demand, networkOf } from "../../../../../test/support/networks.ts";
import { Evaluator } from "../../evaluator.ts";
import { seeded } from "../../random.ts";
import { teBtOf } from "../te-bt.ts";
import { fastApproximation } from "./algorithm-1.ts";
import { round } from "./algorithm-3.ts";

/** 10 Mbit/s lose a--b. Two detours of capacity 10 and 30 are left, and the wider one carries `busyMbps` already. */
function problemWith(busyMbps, scale = 1) {
  const network = networkOf("a-b 10, a-c 10, c-b 10, a-d 30, d-b 30");
  const demands = [demand(network, "a", "b", 10 * scale, "a b"), demand(network, "d", "b", busyMbps * scale, "d b")];
  const evaluator = new Evaluator(network, planBaseline(network, demands).flows);
  return teBtOf(evaluator, evaluator.graph, evaluator.graph.circuits[0], { candidates: 15 });
}

test("it starts in proportion to the narrowest links, and at ε = 1 condition R2 holds at once", () => {
  const { routings, iterations } = fastApproximation(problemWith(24), 1);
  expect(routings).toEqual([{ y: [10], x: [[2.5, 7.5]] }]);
  expect(iterations).toBe(1);
});

test("a smaller ε takes longer and comes closer to the optimum", () => {
  const network = networkOf("a-b 10, a-c 10, c-b 10, a-d 10, d-e 10, e-b 10, d-f 10, f-b 10, d-g 10, g-b 10");
  const evaluator = new Evaluator(network, planBaseline(network, [demand(network, "a", "b", 10, "a b")]).flows);
  const problem = teBtOf(evaluator, evaluator.graph, evaluator.graph.circuits[0], { candidates: 15 });
  const [rough, fine] = [0.3, 0.1].map((epsilon) => fastApproximation(problem, epsilon));
  // Three of the four detours share a--d, so it starts at 0.75.
  expect([rough.lambda < 0.75, fine.lambda < rough.lambda, fine.iterations > rough.iterations]).toEqual([
    true,
    true,
    true,
  ]);
  expect(fine.lambda).toBeGreaterThanOrEqual(0.5);
  expect(fine.lambda).toBeLessThan(0.5 / (1 - 0.1));
  expect(fine.routings[0].x[0].reduce((a, b) => a + b)).toBeCloseTo(10, 6);
});

test("costs do not overflow where βλ is beyond what a double can raise e to", () => {
  // Here βλ is 1,350, and the start is the optimum.
  const { routings, lambda } = fastApproximation(problemWith(0, 1e6), 0.01);
  expect(lambda).toBeCloseTo(250_000, 3);
  expect(routings[0].x[0]).toEqual([expect.closeTo(2.5e6, 0), expect.closeTo(7.5e6, 0)]);
});

test("rounding picks each backup as often as its share, and survives y = 0", () => {
  const random = seeded(1, "test");
  const counts = [0, 0, 0, 0];
  for (let draw = 0; draw < 10_000; draw++) counts[round([1, 0, 3, 0], 4, random)]++;
  expect(counts.map((count) => Math.round(count / 500))).toEqual([5, 0, 15, 0]);
  expect(counts[1] + counts[3]).toBe(0);
  expect(round([0, 0], 0, random)).toBe(0);
  expect(round([0.1, 0.2, 0], 0.3000001, () => 0)).toBe(1);
});

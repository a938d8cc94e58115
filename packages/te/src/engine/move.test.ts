import { expect, test } from "vitest";
import { networkOf } from "../../../../test/support/networks.ts";
import { Graph } from "../graph.ts";
import { LinkPrices } from "./link-prices.ts";
import { Move } from "./move.ts";

/** A move from link 0 to link 1, of 10 Mbit/s each, by routes that share link 2. */
function between(loads, sharpness) {
  const prices = new LinkPrices(new Graph(networkOf("a>b, a>b, b>c")));
  prices.load.set(loads);
  prices.reprice(prices.peak(), sharpness, 1e4);
  const move = new Move(3);
  move.add(Int32Array.of(0, 2), 0, 2, -1);
  move.add(Int32Array.of(1, 2), 0, 2, 1);
  return { prices, move };
}

test("one Newton step levels two hot links, and leaves a shared link alone", () => {
  const { prices, move } = between([9, 8, 5], 16);
  move.apply(prices, move.balancingAmount(prices, 9));
  expect([...prices.load]).toEqual([expect.closeTo(8.5, 2), expect.closeTo(8.5, 2), 5]);
});

test.each([4, 64, 2048])(
  "a move onto an idle link lowers the cost at sharpness %i, and nothing overflows",
  (sharpness) => {
    const { prices, move } = between([9, 0, 0], sharpness);
    expect(move.costOfMoving(prices, move.balancingAmount(prices, 9))).toBeLessThan(0);
    expect(Number.isFinite(move.costOfMoving(prices, -1000))).toBe(true);
  },
);

test("nothing moves to the dearer route, past the limit, or against a higher toll", () => {
  const uphill = between([8, 9, 0], 16);
  expect(uphill.move.balancingAmount(uphill.prices, 8)).toBe(0);
  const { prices, move } = between([9, 8, 0], 16);
  expect(move.balancingAmount(prices, 0.1)).toBe(0.1);
  expect(move.balancingAmount(prices, 9, 1e4)).toBe(0);
});

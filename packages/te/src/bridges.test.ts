import { expect, test } from "vitest";
import { networkOf } from "../../../test/support/networks.ts";
import { findBridges } from "./bridges.ts";

test("a bridge cuts off its smaller side; rings and parallel circuits have none", () => {
  expect(findBridges(networkOf("e-d, d-a, a-b, b-c, c-a, c-f, c-f"))).toEqual([
    { circuit: "e--d", cutOff: ["e"] },
    { circuit: "d--a", cutOff: ["e", "d"] },
  ]);
});

test("a one-way link is a bridge if no path in its direction goes round it", () => {
  expect(findBridges(networkOf("a>b, b>c, a>c"))).toEqual([
    { circuit: "a--b", cutOff: ["b"] },
    { circuit: "b--c", cutOff: ["c"] },
  ]);
});

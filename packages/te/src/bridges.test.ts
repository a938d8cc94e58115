import fc from "fast-check";
import { expect, test } from "vitest";
import { hopCounter } from "../../../test/reference/reachability.ts";
import { anyInstance, networkOf } from "../../../test/support/networks.ts";
import { bridgesOf, findBridges } from "./bridges.ts";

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

test("a circuit is a bridge exactly if one of its links has no way round", () => {
  const property = fc.property(anyInstance, fc.boolean(), ({ network: mixed }, twoWayOnly) => {
    const isTwoWay = ({ circuit }) => mixed.links.filter((link) => link.circuit === circuit).length === 2;
    const network = twoWayOnly ? { ...mixed, links: mixed.links.filter(isTwoWay) } : mixed;
    const stranded = network.links.filter(({ from, to }, link) => hopCounter(network, [link])(from, to) === undefined);
    const expected = [...new Set(stranded.map(({ circuit }) => circuit))];
    expect(bridgesOf(network)).toEqual(expected);
    expect(findBridges(network).map(({ circuit }) => circuit)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { anyInstance } from "../../../../test/support/networks.ts";
import { Graph } from "../graph.ts";
import { NONE, PathTree } from "./path-tree.ts";

test("finds the cheapest paths, with free links, dead links and an avoided switch", () => {
  const costs = fc.array(fc.constantFrom(0, 0, 1, 1, 2, 7, 1000, Infinity), { minLength: 60, maxLength: 60 });
  const property = fc.property(anyInstance, costs, fc.constantFrom(NONE, 1), ({ network }, drawn, avoided) => {
    const graph = new Graph(network);
    const cost = Float64Array.from(network.links, (_, link) => drawn[link]);
    const expected = network.switches.map((_, at) => (at === 0 ? 0 : Infinity));
    for (let pass = 0; pass < graph.switchCount; pass++)
      graph.to.forEach((to, link) => {
        if (to !== avoided) expected[to] = Math.min(expected[to], expected[graph.from[link]] + cost[link]);
      });

    const tree = new PathTree(graph);
    tree.grow(1, graph.length);
    tree.grow(0, cost, avoided);
    expect([...tree.distance]).toEqual(expected);
    const path = new Int32Array(graph.switchCount);
    for (const target of expected.keys()) {
      expect(tree.reaches(target)).toBe(expected[target] < Infinity);
      if (!tree.reaches(target)) continue;
      expect(graph.isSimplePath([...path.subarray(tree.writePath(target, path, path.length))], 0, target)).toBe(true);
      expect(tree.costTo(target, cost)).toBe(expected[target]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

import { Graph, PathTree } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { wanLike } from "../../../../test/support/networks.ts";
import { PathSearch } from "./path-search.ts";

test("the search from both ends finds a path of fewest hops over the open links, if there is one", () => {
  const graph = new Graph(wanLike(30, 1).network);
  const reverse = new Int32Array(graph.linkCount);
  for (const {
    links: [there, back],
  } of graph.circuits)
    [reverse[there], reverse[back]] = [back, there];
  const [search, tree] = [new PathSearch(graph, reverse), new PathTree(graph)];
  const closedLinks = fc.array(fc.nat(graph.linkCount - 1), { maxLength: 40, size: "max" });
  const property = fc.property(closedLinks, fc.nat(graph.switchCount - 1), (closed, root) => {
    const cost = graph.length.map((length, link) => (closed.includes(link) ? Infinity : length));
    tree.grow(root, cost);
    tree.distance.forEach((hops, target) => {
      if (target === root) return;
      const path = search.shortest(root, target, cost);
      expect(path?.reduce((sum, link) => sum + cost[link], 0)).toBe(hops < Infinity ? hops : undefined);
      if (path) expect(graph.isSimplePath(path, root, target)).toBe(true);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

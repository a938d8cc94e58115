import { Graph } from "@sentinel/te";
import fc from "fast-check";
import { expect, test } from "vitest";
import { allPaths } from "../../../../test/reference/paths.ts";
import { anyInstance, networkOf, pathOf } from "../../../../test/support/networks.ts";
import { Candidates } from "./candidates.ts";

test("they are the shortest of all simple paths, each once", () => {
  const property = fc.property(anyInstance, fc.integer({ min: 1, max: 12 }), ({ network }, count) => {
    const graph = new Graph(network);
    const [dead] = graph.circuits;
    const all = allPaths(network, network.switches[0].name, network.switches[1].name, dead.links);
    const found = new Candidates(graph, dead, count).between(0, 1);
    const lengths = all.map(({ length }) => length).sort((a, b) => a - b);
    expect(found.map(({ length }) => length)).toEqual(lengths.slice(0, count));
    expect(new Set(found.map(String)).size).toBe(found.length);
    expect(all.map(String)).toEqual(expect.arrayContaining(found.map(String)));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ["b-c, a-b, a-c, b-d, d-e, e-c", "b d e c"],
  ["b-c, a-b, a-c", "b a c"],
])("in %s they keep off the ingress unless it is the only way", (circuits, expected) => {
  const network = networkOf(circuits);
  const graph = new Graph(network);
  const paths = new Candidates(graph, graph.circuits[0], 9).between(
    ...["b", "c", "a"].map((at) => graph.switchNamed(at)),
  );
  expect(paths.map((links) => pathOf({ network }, links))).toEqual([expected]);
});

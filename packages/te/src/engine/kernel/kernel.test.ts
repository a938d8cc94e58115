import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { anyInstance } from "../../../../../test/support/networks.ts";
import { Graph } from "../../graph.ts";
import { NONE } from "./grow-tree.ts";
import { Kernel } from "./kernel.ts";

function grown(kernel, graph, cost, avoided) {
  const tree = { distance: new Float64Array(graph.switchCount), lastLink: new Int32Array(graph.switchCount) };
  kernel.grow(graph, 0, cost, avoided, tree);
  return Array.from(tree.distance, (distance, at) => distance < Infinity && [distance, tree.lastLink[at]]);
}

test("without WebAssembly the trees are the same, ties included, whatever a kernel's memory held before", () => {
  onTestFinished(() => vi.unstubAllGlobals());
  const costs = fc.array(fc.constantFrom(0, 0.1, 0.2, 0.3, 1, 1, Infinity), { minLength: 60, maxLength: 60 });
  let compiled;
  const property = fc.property(anyInstance, costs, fc.constantFrom(NONE, 1), ({ network }, drawn, avoided) => {
    const graph = new Graph(network);
    const cost = Float64Array.from(network.links, (_, link) => drawn[link]);
    compiled = new Kernel(graph, compiled);
    vi.stubGlobal("WebAssembly", undefined);
    const plain = new Kernel(graph);
    vi.unstubAllGlobals();
    expect([compiled.isCompiled, plain.isCompiled]).toEqual([true, false]);
    expect(grown(compiled, graph, cost, avoided)).toEqual(grown(plain, graph, cost, avoided));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

import type { Network } from "@sentinel/proto";
import { PathTree } from "./engine/path-tree.ts";
import { Graph } from "./graph.ts";

/** A circuit with no way round it. */
export interface Bridge {
  readonly circuit: string;
  /** The switches that its failure cuts off from the rest: those on its smaller side. */
  readonly cutOff: string[];
}

export function findBridges(network: Network): Bridge[] {
  const graph = new Graph(network);
  const tree = new PathTree(graph);
  const cost = graph.length.slice();

  /** The switches that the sender of a link reaches only through it. */
  const behind = (link: number): string[] => {
    cost[link] = Infinity;
    tree.grow(graph.from[link], cost);
    cost[link] = graph.length[link];
    if (tree.reaches(graph.to[link])) return [];
    const without = tree.distance.slice();
    tree.grow(graph.from[link], cost);
    return network.switches.filter((_, at) => tree.reaches(at) && without[at] === Infinity).map(({ name }) => name);
  };

  return graph.circuits.flatMap(({ name, links }) => {
    const sides = links.map(behind).filter((side) => side.length > 0);
    return sides.length === 0 ? [] : [{ circuit: name, cutOff: sides.reduce((a, b) => (b.length < a.length ? b : a)) }];
  });
}

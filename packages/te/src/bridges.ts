import type { Circuit } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { NONE, PathTree } from "./engine/path-tree.ts";
import { Graph } from "./graph.ts";

/** A circuit with no way round it. */
export interface Bridge {
  readonly circuit: string;
  /** The switches that its failure cuts off from the rest: those on its smaller side. */
  readonly cutOff: string[];
}

export function findBridges(network: Network): Bridge[] {
  const graph = new Graph(network);
  const sidesOf = sideFinder(graph);
  return suspectsIn(graph).flatMap((circuit) => {
    const sides = sidesOf(circuit);
    if (sides.length === 0) return [];
    const smaller = sides.reduce((a, b) => (b.length < a.length ? b : a));
    return [{ circuit: circuit.name, cutOff: smaller.map((at) => network.switches[at].name) }];
  });
}

/** Only their names, which takes linear time unless there are one-way links. */
export function bridgesOf(network: Network): string[] {
  const graph = new Graph(network);
  if (graph.hasOneWayLinks) return findBridges(network).map(({ circuit }) => circuit);
  return suspectsIn(graph).map(({ name }) => name);
}

/** For each link of a circuit that has no way round: the switches that its sender reaches only through it. */
function sideFinder(graph: Graph): (circuit: Circuit) => number[][] {
  const tree = new PathTree(graph);
  const cost = graph.length.slice();
  const behind = (link: number): number[] => {
    cost[link] = Infinity;
    tree.grow(graph.from[link], cost);
    cost[link] = graph.length[link];
    if (tree.reaches(graph.to[link])) return [];
    const without = tree.distance.slice();
    tree.grow(graph.from[link], cost);
    return [...without.keys()].filter((at) => tree.reaches(at) && without[at] === Infinity);
  };
  return ({ links }) => links.map(behind).filter((side) => side.length > 0);
}

/** The circuits that lie on no cycle of two-way circuits, by Tarjan's depth-first search. */
function suspectsIn({ switchCount, circuits, circuitOf, from, to, outStart, outLinks }: Graph): Circuit[] {
  const isSuspect = circuits.map(({ links }) => links.length === 1);
  const order = new Int32Array(switchCount);
  /** The earliest switch that this one's subtree reaches without the circuit that it was entered by. */
  const earliest = new Int32Array(switchCount);
  const enteredBy = new Int32Array(switchCount).fill(NONE);
  const nextSlot = outStart.slice();
  let visits = 0;

  for (let root = 0; root < switchCount; root++) {
    if (order[root] > 0) continue;
    order[root] = earliest[root] = ++visits;
    for (let at = root; at !== root || nextSlot[at] < outStart[at + 1];) {
      if (nextSlot[at] === outStart[at + 1]) {
        const parent = from[enteredBy[at]];
        if (earliest[at] > order[parent]) isSuspect[circuitOf[enteredBy[at]]] = true;
        earliest[parent] = Math.min(earliest[parent], earliest[at]);
        at = parent;
        continue;
      }
      const link = outLinks[nextSlot[at]++];
      if (circuits[circuitOf[link]].links.length === 1) continue;
      if (order[to[link]] === 0) {
        at = to[link];
        enteredBy[at] = link;
        order[at] = earliest[at] = ++visits;
      } else if (at === root || circuitOf[link] !== circuitOf[enteredBy[at]]) {
        earliest[at] = Math.min(earliest[at], order[to[link]]);
      }
    }
  }
  return circuits.filter((_, position) => isSuspect[position]);
}

import type { Metric } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { bridgesOf, Graph, PathTree } from "@sentinel/te";

/** Finds paths that share no circuit but bridges, which no path can avoid. */
export class DisjointPaths {
  /** The network, with a reverse for each one-way link. Those are closed, except to undo the use of their link. */
  readonly #graph: Graph;
  readonly #tree: PathTree;
  readonly #openCost: Float64Array;
  readonly #isBridge: Uint8Array;
  readonly #reverse: Int32Array;
  readonly #hasOneWayLinks: boolean;

  constructor(network: Network, metric: Metric | undefined) {
    const oneWay = new Graph(network).circuits.flatMap(({ links }) =>
      links.length === 1 ? network.links[links[0]] : [],
    );
    const links = [...network.links, ...oneWay.map((link) => ({ ...link, from: link.to, to: link.from }))];
    this.#hasOneWayLinks = oneWay.length > 0;
    this.#graph = new Graph({ ...network, links }, metric);
    this.#tree = new PathTree(this.#graph);
    this.#openCost = this.#graph.length.slice().fill(Infinity, network.links.length);
    const bridges = new Set(bridgesOf(network));
    this.#isBridge = Uint8Array.from(links, ({ circuit }) => +bridges.has(circuit));
    this.#reverse = new Int32Array(links.length);
    for (const circuit of this.#graph.circuits) {
      const [there, back] = circuit.links;
      [this.#reverse[there], this.#reverse[back]] = [back, there];
    }
  }

  /**
   * Adds shortest paths to disjoint ones between two switches, until there are `most` or no more. If a single path
   * blocks every other, it gives way to a pair.
   */
  extend(given: readonly number[][], most: number): number[][] {
    const graph = this.#graph;
    const [first] = given;
    const [from, to] = [graph.from[first[0]], graph.to[first[first.length - 1]]];
    const shared = new Set(first.filter((link) => this.#isUnavoidable(link, from, to)));
    const avoidable = (path: readonly number[]): number[] => path.filter((link) => !shared.has(link));
    if (avoidable(first).length === 0) return [first];

    const paths = [...given];
    const cost = this.#openCost.slice();
    graph.closeCircuits(avoidable(given.flat()), cost);
    while (paths.length < most) {
      const path = this.#shortest(from, to, cost);
      if (!path) break;
      paths.push(path);
      graph.closeCircuits(avoidable(path), cost);
    }
    if (paths.length > 1 || most === 1) return paths;

    // Suurballe's step: a second path may run against the first, and the two then trade their tails.
    for (const link of avoidable(first)) cost[this.#reverse[link]] = 0;
    const second = this.#shortest(from, to, cost);
    if (!second) return paths;
    const both = [...first, ...second];
    cost.fill(Infinity);
    for (const link of both) if (!both.includes(this.#reverse[link])) cost[link] = graph.length[link];
    const one = this.#shortest(from, to, cost) ?? first;
    graph.closeCircuits(avoidable(one), cost);
    const other = this.#shortest(from, to, cost);
    return other ? [one, other] : paths;
  }

  #isUnavoidable(link: number, from: number, to: number): boolean {
    if (this.#isBridge[link] === 0 || !this.#hasOneWayLinks) return this.#isBridge[link] === 1;
    // Among one-way links, a path may miss a link although nothing leads from that link's start to its end.
    const cost = this.#openCost.slice();
    cost[link] = Infinity;
    return !this.#shortest(from, to, cost);
  }

  #shortest(from: number, to: number, cost: Float64Array): number[] | undefined {
    // The search is by far the dearest step, and most flows run out of links at one of their ends.
    const { outStart, outLinks } = this.#graph;
    const linksAt = (at: number): Int32Array => outLinks.subarray(outStart[at], outStart[at + 1]);
    if (linksAt(to).every((link) => cost[this.#reverse[link]] === Infinity)) return undefined;
    this.#tree.grow(from, cost);
    return this.#tree.reaches(to) ? this.#tree.linksTo(to) : undefined;
  }
}

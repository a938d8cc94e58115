import type { Metric } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { bridgesOf, Graph, PathTree } from "@sentinel/te";
import { PathSearch } from "./path-search.ts";

/** Finds paths that share no circuit but bridges, which no path can avoid. */
export class DisjointPaths {
  /** The network, with a reverse for each one-way link. Those are closed, except to undo the use of their link. */
  readonly #graph: Graph;
  readonly #tree: PathTree;
  /** Only where length is counted in hops. */
  readonly #search: PathSearch | undefined;
  readonly #openCost: Float64Array;
  /** Equal to `#openCost` between calls. */
  readonly #cost: Float64Array;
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
    this.#cost = this.#openCost.slice();
    const bridges = new Set(bridgesOf(network));
    this.#isBridge = Uint8Array.from(links, ({ circuit }) => +bridges.has(circuit));
    this.#reverse = new Int32Array(links.length);
    for (const circuit of this.#graph.circuits) {
      const [there, back] = circuit.links;
      [this.#reverse[there], this.#reverse[back]] = [back, there];
    }
    this.#search = metric === "delay" ? undefined : new PathSearch(this.#graph, this.#reverse);
  }

  /**
   * Adds shortest paths to disjoint ones between two switches, until there are `most` or no more. If a single path
   * blocks every other, it gives way to a pair.
   */
  extend(given: readonly number[][], most: number): number[][] {
    const graph = this.#graph;
    const [first] = given;
    const [from, to] = [graph.from[first[0]], graph.to[first[first.length - 1]]];
    const shared = first.filter((link) => this.#isUnavoidable(link, from, to));
    if (shared.length === first.length) return [first];

    const paths = [...given];
    for (const path of given) this.#close(path, shared);
    while (paths.length < most) {
      const path = this.#search ? this.#search.shortest(from, to, this.#cost) : this.#shortest(from, to, this.#cost);
      if (!path) break;
      paths.push(path);
      this.#close(path, shared);
    }
    const found = paths.length > 1 || most === 1 ? paths : (this.#pairInPlaceOf(first, shared) ?? paths);
    for (const path of paths) this.#reopen(path);
    return found;
  }

  #close(path: readonly number[], except: readonly number[]): void {
    for (const link of path) if (!except.includes(link)) this.#cost[link] = this.#cost[this.#reverse[link]] = Infinity;
  }

  #reopen(path: readonly number[]): void {
    for (const link of path) {
      this.#cost[link] = this.#openCost[link];
      this.#cost[this.#reverse[link]] = this.#openCost[this.#reverse[link]];
    }
  }

  /** Suurballe's step: a second path may run against the first, and the two then trade their tails. */
  #pairInPlaceOf(first: number[], shared: readonly number[]): number[][] | undefined {
    const graph = this.#graph;
    const [from, to] = [graph.from[first[0]], graph.to[first[first.length - 1]]];
    const avoidable = (path: readonly number[]): number[] => path.filter((link) => !shared.includes(link));
    const cost = this.#cost.slice();
    for (const link of avoidable(first)) cost[this.#reverse[link]] = 0;
    const second = this.#shortest(from, to, cost);
    if (!second) return undefined;
    const both = [...first, ...second];
    cost.fill(Infinity);
    for (const link of both) if (!both.includes(this.#reverse[link])) cost[link] = graph.length[link];
    const one = this.#shortest(from, to, cost) ?? first;
    graph.closeCircuits(avoidable(one), cost);
    const other = this.#shortest(from, to, cost);
    return other ? [one, other] : undefined;
  }

  #isUnavoidable(link: number, from: number, to: number): boolean {
    if (this.#isBridge[link] === 0 || !this.#hasOneWayLinks) return this.#isBridge[link] === 1;
    // Among one-way links, a path may miss a link although nothing leads from that link's start to its end.
    const cost = this.#openCost.slice();
    cost[link] = Infinity;
    return !this.#shortest(from, to, cost);
  }

  /** At any costs, unlike `#search`. */
  #shortest(from: number, to: number, cost: Float64Array): number[] | undefined {
    this.#tree.grow(from, cost);
    return this.#tree.reaches(to) ? this.#tree.linksTo(to) : undefined;
  }
}

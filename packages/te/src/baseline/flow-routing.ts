import type { Demand } from "@sentinel/proto";
import type { Routing } from "../engine/descent.ts";
import { LinkPrices } from "../engine/link-prices.ts";
import { Multipath } from "../engine/multipath.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";

/**
 * All flows, each split over any number of tunnels: the multicommodity problem.
 *
 * The constructor puts each demand on its pinned tunnels, or else on its shortest path. A sweep grows one tree of
 * cheapest paths for each ingress, and rebalances the flows of that ingress against the tree. Every flow that has a
 * path stays routed in full. The limits on tunnels are left to `LimitedRouting`.
 */
export class FlowRouting implements Routing {
  readonly graph: Graph;
  readonly prices: LinkPrices;
  /** Owned by the flows, which are numbered as the demands are. */
  readonly tunnels: Multipath;
  readonly egress: Int32Array;
  readonly rate: Float64Array;
  /** For each ingress, the flows with traffic whose tunnels the planner chooses, largest first. */
  readonly freeFlows: readonly number[][];
  /** Flows whose tunnels are pinned and whose weights are not. */
  readonly weighableFlows: number[] = [];
  /** The load of flows whose weights are pinned too. */
  private readonly pinnedLoad: Float64Array;
  private readonly tree: PathTree;

  constructor(graph: Graph, demands: readonly Demand[]) {
    this.graph = graph;
    this.prices = new LinkPrices(graph);
    this.tunnels = new Multipath(graph, this.prices);
    this.tree = new PathTree(graph);
    this.egress = new Int32Array(demands.length);
    this.rate = new Float64Array(demands.length);
    this.pinnedLoad = new Float64Array(graph.linkCount);
    this.tunnels.paths.reset(demands.length);

    const unpinned = Array.from({ length: graph.switchCount }, (): number[] => []);
    demands.forEach((demand, flow) => {
      this.egress[flow] = graph.switchNamed(demand.egress);
      this.rate[flow] = demand.rateMbps;
      if (demand.pinnedTunnels.length > 0) this.pin(flow, demand);
      else unpinned[graph.switchNamed(demand.ingress)].push(flow);
    });
    this.freeFlows = unpinned.map((flows, ingress) => this.routeOnShortestPaths(ingress, flows));
  }

  /** The switch at which a flow starts. The flow must have a tunnel. */
  ingressOf(flow: number): number {
    const { links, start, first } = this.tunnels.paths;
    return this.graph.from[links[start[first[flow]]]];
  }

  /** The free flows that have more than one tunnel now. */
  splitFlows(): number[] {
    const { first, next } = this.tunnels.paths;
    return this.freeFlows.flatMap((flows) => flows.filter((flow) => next[first[flow]] !== NONE));
  }

  sweep(): number {
    return this.sweepWith((flow, tree) => this.tunnels.rebalance(flow, tree, this.egress[flow]));
  }

  /** A sweep in which `rebalance` handles each free flow, given the cheapest paths from its ingress. */
  sweepWith(rebalance: (flow: number, tree: PathTree) => number): number {
    let excess = 0;
    this.freeFlows.forEach((flows, ingress) => {
      if (flows.length > 0) this.tree.grow(ingress, this.prices.cost);
      for (let i = 0; i < flows.length; i++) excess += rebalance(flows[i], this.tree);
    });
    for (const flow of this.weighableFlows) excess += this.tunnels.rebalance(flow, undefined, NONE);
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    const { tree, rate, egress } = this;
    const { paths } = this.tunnels;
    let sum = this.pinnedLoad.reduce((total, load, link) => total + load * linkPrices[link], 0);
    this.freeFlows.forEach((flows, ingress) => {
      if (flows.length > 0) tree.grow(ingress, linkPrices);
      let fromIngress = 0;
      for (let i = 0; i < flows.length; i++) fromIngress += rate[flows[i]] * tree.distance[egress[flows[i]]];
      sum += fromIngress;
    });
    for (const flow of this.weighableFlows)
      sum += rate[flow] * Math.min(...paths.pathsOf(flow).map((path) => paths.costOf(path, linkPrices)));
    return sum;
  }

  private pin(flow: number, { pinnedTunnels, rateMbps }: Demand): void {
    const { paths } = this.tunnels;
    const isWeighable = pinnedTunnels.every(({ weight }) => weight === undefined);
    const totalWeight = pinnedTunnels.reduce((sum, { weight = 1 }) => sum + weight, 0);
    // Added last to first, so that they are listed in the user's order.
    for (const { links, weight = 1 } of pinnedTunnels.toReversed()) {
      const rate = (rateMbps * weight) / totalWeight;
      const path = paths.add(flow, links, 0, links.length, rate);
      paths.addLoad(path, this.prices.load, rate);
      if (!isWeighable) paths.addLoad(path, this.pinnedLoad, rate);
    }
    if (isWeighable) this.weighableFlows.push(flow);
  }

  /** Returns the flows that have both a path and traffic, largest first. */
  private routeOnShortestPaths(ingress: number, flows: readonly number[]): number[] {
    const { tree, tunnels, rate, egress } = this;
    if (flows.length > 0) tree.grow(ingress, this.graph.length);
    const routable = flows.filter((flow) => tree.reaches(egress[flow]));
    for (const flow of routable) {
      const path = tunnels.treePath(flow, tree, egress[flow]);
      tunnels.paths.rate[path] = rate[flow];
      tunnels.paths.addLoad(path, this.prices.load, rate[flow]);
    }
    return routable.filter((flow) => rate[flow] > 0).sort((a, b) => rate[b] - rate[a]);
  }
}

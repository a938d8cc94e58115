import type { Network } from "@sentinel/proto";
import type { Routing } from "../engine/descent.ts";
import { LinkPrices, priceOfLoad } from "../engine/link-prices.ts";
import { Multipath } from "../engine/multipath.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { Graph } from "../graph.ts";

/** In hops. A flow on one path that pays less than this for heat and overload is left there, as a move costs rules. */
const WORTH_MOVING = 0.25;

/** What a flow may do. One that is `full` has no room for another tunnel, but a bound must still allow it any path. */
export type Freedom = "any path" | "full" | "own routes";

/** The cheapest paths from all switches to one. */
class InboundTree extends PathTree {
  constructor(network: Network) {
    super(new Graph({ ...network, links: network.links.map((link) => ({ ...link, from: link.to, to: link.from })) }));
  }

  override writePath(source: number, into: Int32Array, end: number): number {
    const start = super.writePath(source, into, end);
    into.subarray(start, end).reverse();
    return start;
  }
}

/**
 * Flows that may take any live paths, over a fixed load: a settled state that is not tied to tunnels.
 *
 * Most of them are far from the bottleneck. A sweep or a bound therefore grows trees only for those that pay a price,
 * and grows each from whichever end has more of them, since the traffic on a full link often shares one end.
 */
export class FreeRouting implements Routing {
  readonly prices: LinkPrices;
  /** Owned by the flows, which are numbered from 0 as they are added. */
  readonly routes: Multipath;
  readonly rate: number[] = [];
  private readonly ingress: number[] = [];
  private readonly egress: number[] = [];
  private readonly freedom: Freedom[] = [];
  private readonly graph: Graph;
  private readonly outbound: PathTree;
  private readonly inbound: PathTree;
  /** By link: cost beyond length. */
  private readonly surcharge: Float64Array;
  private fixedLoad: Float64Array = new Float64Array(0);

  constructor({ network }: BaselineIndex, graph: Graph) {
    this.graph = graph;
    this.prices = new LinkPrices(graph);
    this.routes = new Multipath(graph, this.prices);
    this.outbound = new PathTree(graph);
    this.inbound = new InboundTree(network);
    this.surcharge = new Float64Array(graph.linkCount);
  }

  reset(deadLinks: readonly number[], fixedLoad: Float64Array, mostFlows: number): void {
    const { prices } = this;
    prices.length.set(this.graph.length);
    for (const link of deadLinks) prices.length[link] = Infinity;
    prices.load.set(fixedLoad);
    this.fixedLoad = fixedLoad;
    this.routes.paths.reset(mostFlows);
    this.rate.length = this.ingress.length = this.egress.length = this.freedom.length = 0;
  }

  /** Returns the flow's number. Its rate is the sum of what `addRoute` and `addShortest` then give it. */
  addFlow(ingress: number, egress: number, freedom: Freedom): number {
    this.freedom.push(freedom);
    this.ingress.push(ingress);
    this.egress.push(egress);
    return this.rate.push(0) - 1;
  }

  confine(flow: number): void {
    this.freedom[flow] = "own routes";
  }

  addRoute(flow: number, links: Int32Array, length: number, rate: number): void {
    this.addTraffic(flow, this.routes.paths.ensure(flow, links, 0, length), rate);
  }

  /** The flow must have a live path. */
  addShortest(flow: number, rate: number): void {
    this.outbound.grow(this.ingress[flow], this.prices.length);
    this.addTraffic(flow, this.routes.treePath(flow, this.outbound, this.egress[flow]), rate);
  }

  sweep(): number {
    const { routes, surcharge } = this;
    const { paths } = routes;
    const { cost, length } = this.prices;
    for (let link = 0; link < cost.length; link++)
      surcharge[link] = length[link] === Infinity ? 0 : cost[link] - length[link];
    const mayMove = (flow: number): boolean =>
      paths.next[paths.first[flow]] !== NONE || paths.costOf(paths.first[flow], surcharge) > WORTH_MOVING;
    let excess = 0;
    this.freedom.forEach((freedom, flow) => {
      if (freedom !== "any path") excess += routes.rebalance(flow, undefined, NONE);
    });
    const isFree = (flow: number): boolean => this.freedom[flow] === "any path" && mayMove(flow);
    return excess + this.sumOver(isFree, cost, (flow, tree, end) => routes.rebalance(flow, tree, end));
  }

  leastCost(linkPrices: Float64Array): number {
    const { paths } = this.routes;
    const leastOwn = (flow: number): number => paths.costOf(paths.cheapest(flow, linkPrices), linkPrices);
    let sum = priceOfLoad(this.fixedLoad, linkPrices);
    this.freedom.forEach((freedom, flow) => {
      if (freedom === "own routes") sum += this.rate[flow] * leastOwn(flow);
    });
    const pays = (flow: number): boolean => this.freedom[flow] !== "own routes" && leastOwn(flow) > 0;
    return sum + this.sumOver(pays, linkPrices, (flow, tree, end) => this.rate[flow] * tree.distance[end]);
  }

  private addTraffic(flow: number, path: number, rate: number): void {
    const { paths } = this.routes;
    paths.rate[path] += rate;
    paths.addLoad(path, this.prices.load, rate);
    this.rate[flow] += rate;
  }

  /** Visits each chosen flow that has traffic with a tree grown from one of its ends, and with its other end. */
  private sumOver(
    isChosen: (flow: number) => boolean,
    cost: Float64Array,
    visit: (flow: number, tree: PathTree, end: number) => number,
  ): number {
    const { ingress, egress, rate } = this;
    const { switchCount } = this.graph;
    // Trees from a switch are numbered as the switch is, and trees to a switch follow them.
    const counts = new Int32Array(2 * switchCount);
    const chosen: number[] = [];
    for (let flow = 0; flow < rate.length; flow++) {
      if (rate[flow] === 0 || !isChosen(flow)) continue;
      chosen.push(flow);
      counts[ingress[flow]]++;
      counts[switchCount + egress[flow]]++;
    }
    const byTree = new Map<number, number[]>();
    for (const flow of chosen) {
      const [from, to] = [ingress[flow], switchCount + egress[flow]];
      const root = counts[from] >= counts[to] ? from : to;
      const flows = byTree.get(root);
      if (flows) flows.push(flow);
      else byTree.set(root, [flow]);
    }

    let sum = 0;
    for (const [root, flows] of byTree) {
      const [tree, ends] = root < switchCount ? [this.outbound, egress] : [this.inbound, ingress];
      tree.grow(root % switchCount, cost);
      for (const flow of flows) sum += visit(flow, tree, ends[flow]);
    }
    return sum;
  }
}

import type { Routing } from "../engine/descent.ts";
import { clearDust, priceOfLoad, type LinkPrices } from "../engine/link-prices.ts";
import { COST_SLACK, Multipath } from "../engine/multipath.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import { EndTrees } from "./end-trees.ts";
import { WidePaths } from "./wide-paths.ts";

/** The room of a flow that keeps to its own routes, in a bound too. */
export const CONFINED = -1;

/**
 * The flows that may move in a settled state, over the fixed load of all others. It serves circuits, risks and
 * `moveUnaffected` alike, which differ only in the flows that they add.
 *
 * A flow has its own routes, which are its tunnels with their backups, and room for some new paths. A sweep levels each
 * flow over those. The bound lets a flow take any path, whatever its room, so it holds for any tunnels.
 *
 * Call `reset`, then `addFlow` and `addRoute` for each flow, and then `start`. A flow is an owner from then on,
 * numbered from 0.
 */
export class FreeRouting implements Routing {
  readonly prices: LinkPrices;
  readonly routes: Multipath;
  count = 0;
  /** By owner: its position in the plan. */
  readonly flow: number[] = [];
  readonly rate: number[] = [];
  /** How many new paths it may use, or CONFINED. */
  readonly room: number[] = [];
  /** Traffic that its own routes lose at the start, and that has to go elsewhere. */
  readonly stranded = new Map<number, number>();
  /** By owner: its own routes are the paths from `ownStart[owner]` up to, but without, `ownStart[owner + 1]`. */
  readonly ownStart: number[] = [0];
  /** By own route: which of the flow's tunnels it is. */
  readonly ordinal: number[] = [];
  readonly startRate: number[] = [];
  /** False makes sweeps keep to the paths that flows have. */
  seeksPaths = true;
  /** If set, it bars a flow's new paths from some links, by raising their cost to Infinity. */
  closeLinks: ((flow: number, cost: Float64Array) => void) | undefined = undefined;

  private readonly trees: EndTrees;
  private readonly wide: WidePaths;
  private readonly fixedLoad: Float64Array;
  /** By link: cost beyond length. */
  private readonly surcharge: Float64Array;
  private readonly ownCost: Float64Array;
  private totalMbps = NaN;

  constructor(graph: Graph, prices: LinkPrices) {
    this.prices = prices;
    this.routes = new Multipath(graph, prices);
    this.trees = new EndTrees(graph);
    this.wide = new WidePaths(graph, prices, this.routes.paths);
    this.fixedLoad = new Float64Array(graph.linkCount);
    this.surcharge = new Float64Array(graph.linkCount);
    this.ownCost = new Float64Array(graph.linkCount);
  }

  /** The load of the flows that cannot move. */
  get background(): Float64Array {
    return this.fixedLoad;
  }

  reset(mostFlows: number): void {
    this.routes.paths.reset(mostFlows);
    this.routes.slack = COST_SLACK;
    this.stranded.clear();
    this.count = this.totalMbps = 0;
    this.seeksPaths = true;
  }

  addFlow(flow: number, ingress: number, egress: number, rate: number, room: number): void {
    const owner = this.count++;
    this.flow[owner] = flow;
    this.rate[owner] = rate;
    this.totalMbps += rate;
    this.room[owner] = room;
    this.ownStart[owner + 1] = this.ownStart[owner];
    this.trees.setEnds(owner, ingress, egress);
  }

  /** Adds an own route, `links[0..length)`, to the last flow. Returns its path. */
  addRoute(ordinal: number, links: Int32Array, length: number, rate: number): number {
    const { paths } = this.routes;
    const path = paths.add(this.count - 1, links, 0, length);
    this.ownStart[this.count]++;
    this.ordinal[path] = ordinal;
    paths.rate[path] = this.startRate[path] = rate;
    return path;
  }

  /** Adds traffic to the last flow that has no route. `start` puts it on an own route, or else on a shortest path. */
  addStranded(rate: number): void {
    this.stranded.set(this.count - 1, (this.stranded.get(this.count - 1) ?? 0) + rate);
  }

  /** Whether a flow between these switches could have a new path. */
  hasPath(flow: number, ingress: number, egress: number): boolean {
    return this.trees.from(ingress, this.costFor(flow, this.prices.length)).reaches(egress);
  }

  /** `prices` must have the case's lengths, and the load of all other flows and of the own routes. */
  start(): void {
    const { routes, fixedLoad, trees } = this;
    const { paths } = routes;
    const { load, length } = this.prices;
    routes.keptBelow = paths.pathLimit;
    fixedLoad.set(load);
    for (let path = 0; path < paths.pathLimit; path++) paths.addLoad(path, fixedLoad, -paths.rate[path]);
    clearDust(fixedLoad, load);

    for (const [owner, rate] of this.stranded) {
      if (paths.first[owner] === NONE) {
        const tree = trees.from(trees.ingress[owner], this.costFor(this.flow[owner], length));
        routes.treePath(owner, tree, trees.egress[owner]);
      }
      routes.addTraffic(paths.fullest(owner), rate);
    }
  }

  /** Sums the loads afresh. Moves leave rounding behind on the links that they have emptied. */
  recount(): void {
    const { paths } = this.routes;
    const { load } = this.prices;
    load.set(this.fixedLoad);
    for (let owner = 0; owner < this.count; owner++)
      for (let path = paths.first[owner]; path !== NONE; path = paths.next[path])
        if (paths.rate[path] > 0) paths.addLoad(path, load, paths.rate[path]);
  }

  /** Whether a flow on the fullest link may not take the paths that the bound allows it. */
  isLimited(): boolean {
    const { paths } = this.routes;
    const link = this.prices.peakLink();
    for (let owner = 0; owner < this.count; owner++) {
      if (this.room[owner] === CONFINED || (!this.closeLinks && this.newPathsOf(owner) < this.room[owner])) continue;
      if (paths.pathsOf(owner).some((path) => paths.rate[path] > 0 && paths.crosses(path, link))) return true;
    }
    return false;
  }

  /** From now on sweeps heed small differences in cost too. That takes longer, and ends nearer the optimum. */
  takeCare(): void {
    this.routes.slack = 0;
  }

  /** Lets every flow take what paths the bound allows it. */
  liftLimits(): void {
    this.seeksPaths = true;
    this.closeLinks = undefined;
    for (let owner = 0; owner < this.count; owner++) if (this.room[owner] !== CONFINED) this.room[owner] = Infinity;
  }

  isOwn(path: number): boolean {
    return path < this.ownStart[this.count];
  }

  /** How many new paths a flow has. They come first among its paths. */
  newPathsOf(owner: number): number {
    const { first, next } = this.routes.paths;
    const ownCount = this.ownStart[this.count];
    let count = 0;
    for (let path = first[owner]; path >= ownCount; path = next[path]) count++;
    return count;
  }

  sweep(): number {
    const { routes, surcharge, trees, rate, room } = this;
    const { paths } = routes;
    const { cost, length, peakHeat } = this.prices;
    for (let link = 0; link < cost.length; link++)
      surcharge[link] = length[link] === Infinity ? 0 : cost[link] - length[link];
    // A move costs rules, so a flow that pays less than this for heat and overload stays where it is.
    const worthMoving = routes.slack * peakHeat;
    const largeRate = this.wide.largeRate(this.totalMbps);

    let excess = 0;
    trees.clear();
    for (let owner = 0; owner < this.count; owner++) {
      const seeks = this.seeksPaths && this.newPathsOf(owner) < room[owner];
      if (rate[owner] === 0 || (!seeks && paths.next[paths.first[owner]] === NONE)) continue;
      if (!this.pays(owner, worthMoving)) continue;
      // Thin paths do no harm where a flow may have any number of them.
      const isLarge = rate[owner] > largeRate && room[owner] < Infinity;
      if (!seeks) excess += routes.level(owner, undefined, NONE);
      else if (isLarge || this.closeLinks) excess += this.levelAlone(owner, isLarge);
      else trees.choose(owner);
    }
    trees.group();
    while (trees.growNext(cost))
      for (let owner = trees.first; owner !== NONE; owner = trees.next[owner])
        excess += routes.level(owner, trees.tree, trees.farEnd[owner]);
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    const { trees, rate, room } = this;
    const { paths } = this.routes;
    let sum = priceOfLoad(this.fixedLoad, linkPrices);
    trees.clear();
    for (let owner = 0; owner < this.count; owner++) {
      const least = paths.costOf(paths.cheapest(owner, linkPrices), linkPrices);
      if (room[owner] === CONFINED) sum += rate[owner] * least;
      else if (least > 0) trees.choose(owner);
    }
    trees.group();
    while (trees.growNext(linkPrices))
      for (let owner = trees.first; owner !== NONE; owner = trees.next[owner])
        sum += rate[owner] * trees.tree.distance[trees.farEnd[owner]];
    return sum;
  }

  /** Whether some of a flow's traffic pays more than `hops` beyond the length of its path. */
  private pays(owner: number, hops: number): boolean {
    const { paths } = this.routes;
    for (let path = paths.first[owner]; path !== NONE; path = paths.next[path])
      if (paths.rate[path] > 0 && paths.costOf(path, this.surcharge) > hops) return true;
    return false;
  }

  /** Offers a flow a path from a tree of its own. */
  private levelAlone(owner: number, isLarge: boolean): number {
    const { trees } = this;
    const [ingress, egress] = [trees.ingress[owner], trees.egress[owner]];
    const allowed = (cost: Float64Array): Float64Array => this.costFor(this.flow[owner], cost);
    const wide = isLarge ? this.wide.treeFor(owner, ingress, egress, allowed) : undefined;
    return this.routes.level(owner, wide ?? trees.from(ingress, allowed(this.prices.cost)), egress);
  }

  private costFor(flow: number, cost: Float64Array): Float64Array {
    if (!this.closeLinks) return cost;
    this.ownCost.set(cost);
    this.closeLinks(flow, this.ownCost);
    return this.ownCost;
  }
}

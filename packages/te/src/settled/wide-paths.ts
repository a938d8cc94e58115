import type { LinkPrices } from "../engine/link-prices.ts";
import type { PathSets } from "../engine/path-sets.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";

/** Each amount that is tried is the one before it, divided by this. */
const AMOUNT_STEP = 4;
/** A search takes several trees for one flow, so it is only for flows of this share of all traffic that may move. */
const SEARCHED_SHARE = 0.02;

/**
 * New paths for a flow that is larger than the thinnest link.
 *
 * An idle link is cheap however thin it is. Such a flow would spend its few spares on short paths that are full at once.
 * So links are priced here for carrying a part of the flow, and the part is the one whose move saves the most.
 */
export class WidePaths {
  private readonly thinnestMbps: number;
  private readonly prices: LinkPrices;
  private readonly paths: PathSets;
  /** By link: its cost for each Mbit/s of the amount that is being tried. */
  private readonly cost: Float64Array;
  private best: PathTree;
  private trial: PathTree;

  constructor(graph: Graph, prices: LinkPrices, paths: PathSets) {
    this.thinnestMbps = graph.smallestCapacityMbps;
    this.prices = prices;
    this.paths = paths;
    this.cost = new Float64Array(graph.linkCount);
    this.best = new PathTree(graph.wiring);
    this.trial = new PathTree(graph.wiring);
  }

  /** The rate above which a flow is worth a search. A smaller one fits on the thinnest link, or matters little. */
  largeRate(totalMbps: number): number {
    return Math.max(this.thinnestMbps * this.prices.peak(), SEARCHED_SHARE * totalMbps);
  }

  /**
   * A tree with the best new path for some of the owner's traffic, if any saves cost. It holds until the next call.
   * `allowed` gives the costs without the links that the path may not take.
   */
  treeFor(
    owner: number,
    ingress: number,
    egress: number,
    allowed: (cost: Float64Array) => Float64Array,
  ): PathTree | undefined {
    const { paths, prices, cost } = this;
    const hottest = this.hottestOf(owner);
    const links = paths.linksOf(hottest);
    // An amount below this hardly changes any price.
    const leastAmount = this.thinnestMbps / prices.steepness;
    let mostSaved = 0;
    for (let amount = paths.rate[hottest]; amount > leastAmount; amount /= AMOUNT_STEP) {
      prices.writeCostsOfCarrying(amount, links, cost, amount);
      this.trial.grow(ingress, allowed(cost));
      const saved = amount * (paths.costOf(hottest, cost) - this.trial.distance[egress]);
      if (saved > mostSaved) [mostSaved, this.best, this.trial] = [saved, this.trial, this.best];
      else if (mostSaved > 0) break;
    }
    return mostSaved > 0 ? this.best : undefined;
  }

  /** The owner's path whose traffic pays the most heat. */
  private hottestOf(owner: number): number {
    const { paths, prices } = this;
    let hottest = paths.first[owner];
    for (let path = hottest, most = 0; path !== NONE; path = paths.next[path]) {
      const paid = paths.rate[path] * paths.costOf(path, prices.heat);
      if (paid <= most) continue;
      most = paid;
      hottest = path;
    }
    return hottest;
  }
}

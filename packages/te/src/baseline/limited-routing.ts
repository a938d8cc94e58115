import type { Routing } from "../engine/descent.ts";
import type { LinkPrices } from "../engine/link-prices.ts";
import { LEAST_SAVING } from "../engine/multipath.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Settings } from "../options.ts";
import type { FlowRouting } from "./flow-routing.ts";

/**
 * A flow above this share of what the smallest link carries at the peak changes prices by moving, so the tree that its ingress shares can
 * mislead it. Each of its tunnels gets a search at the cost of carrying that tunnel's whole rate.
 */
const PRICE_MOVING_FLOW = 0.005;

/**
 * A `FlowRouting` held to the limit on tunnels and, if asked, to disjoint ones.
 *
 * Call `enforce` first, which merges the tunnels that break the limits into each flow's largest. Sweeps then keep to
 * the limits: a flow with no room for a cheaper path can only swap a tunnel for it. This is a heuristic, and the bound
 * remains that of the problem without limits.
 */
export class LimitedRouting implements Routing {
  readonly prices: LinkPrices;
  private readonly flows: FlowRouting;
  private readonly settings: Settings;
  private readonly ownTree: PathTree;
  private readonly ownCost: Float64Array;
  /** The rate from which a flow counts as large. */
  private readonly largeRate: number;

  constructor(flows: FlowRouting, settings: Settings) {
    this.prices = flows.prices;
    this.flows = flows;
    this.settings = settings;
    this.ownTree = new PathTree(flows.graph);
    this.ownCost = new Float64Array(flows.graph.linkCount);
    this.largeRate = PRICE_MOVING_FLOW * flows.graph.smallestCapacityMbps * flows.prices.peak();
  }

  /** Keeps each flow's largest tunnels that fit the limits together. Returns whether any had to go. */
  enforce(): boolean {
    const { tunnels } = this.flows;
    const { paths } = tunnels;
    let dropped = false;
    for (const flow of this.flows.splitFlows()) {
      if (!this.settings.disjointTunnels && paths.countOf(flow) <= this.settings.maxTunnels) continue;
      const kept: number[] = [];
      for (const path of paths.pathsOf(flow).sort((a, b) => paths.rate[b] - paths.rate[a])) {
        if (kept.length < this.settings.maxTunnels && !kept.some((other) => this.clash(path, other))) {
          kept.push(path);
        } else {
          tunnels.merge(flow, path, kept[0]);
          dropped = true;
        }
      }
    }
    return dropped;
  }

  sweep(): number {
    return this.flows.sweepWith((flow, tree) => this.rebalance(flow, tree));
  }

  leastCost(linkPrices: Float64Array): number {
    return this.flows.leastCost(linkPrices);
  }

  private rebalance(flow: number, tree: PathTree): number {
    const { tunnels, egress, rate } = this.flows;
    const { paths } = tunnels;
    const { cost } = this.prices;
    const hasRoom = paths.countOf(flow) < this.settings.maxTunnels;
    if (hasRoom && !this.settings.disjointTunnels) return tunnels.level(flow, tree, egress[flow]);

    let excess = tunnels.level(flow, undefined, NONE);
    const dearest = Math.max(...paths.pathsOf(flow).map((path) => paths.costOf(path, cost)));
    if (dearest <= tree.distance[egress[flow]] + LEAST_SAVING) return excess;
    excess += this.offer(flow, tree);
    if (rate[flow] < this.largeRate) return excess;

    for (const path of paths.pathsOf(flow)) excess += this.reroute(flow, path);
    if (this.settings.disjointTunnels && paths.countOf(flow) < this.settings.maxTunnels) {
      this.ownCost.set(cost);
      if (this.growOwnTree(flow, NONE)) excess += this.offer(flow, this.ownTree);
    }
    return excess;
  }

  /** Adds the path in `tree` as a tunnel if there is room, or else swaps it for the one that stands in its way. */
  private offer(flow: number, tree: PathTree): number {
    const { tunnels, egress } = this.flows;
    const { paths } = tunnels;
    const present = paths.pathsOf(flow);
    const offered = tunnels.treePath(flow, tree, egress[flow]);
    if (present.includes(offered)) return 0;

    const clashing = present.filter((path) => this.clash(path, offered));
    if (clashing.length === 0 && present.length < this.settings.maxTunnels)
      return tunnels.rebalance(flow, undefined, NONE);
    const replaceable = clashing.length === 0 ? present : clashing.length === 1 ? clashing : [];
    return this.swapIfCheaper(flow, replaceable, offered);
  }

  /** Looks for the best path for all of one tunnel's traffic. */
  private reroute(flow: number, path: number): number {
    const { tunnels, egress } = this.flows;
    const { paths } = tunnels;
    this.prices.writeCostsOfCarrying(paths.rate[path], paths.linksOf(path), this.ownCost);
    if (!this.growOwnTree(flow, path)) return 0;

    const present = paths.pathsOf(flow);
    const offered = tunnels.treePath(flow, this.ownTree, egress[flow]);
    return present.includes(offered) ? 0 : this.swapIfCheaper(flow, [path], offered);
  }

  private swapIfCheaper(flow: number, replaceable: readonly number[], offered: number): number {
    const { tunnels } = this.flows;
    for (const path of replaceable) {
      const rate = tunnels.paths.rate[path];
      tunnels.compare(path, offered);
      const saving = -tunnels.move.costOfMoving(this.prices, rate);
      if (saving <= LEAST_SAVING * rate) continue;
      tunnels.merge(flow, path, offered);
      return saving;
    }
    tunnels.paths.remove(flow, offered);
    return 0;
  }

  /** Searches at `ownCost`, clear of the flow's other tunnels if they must be disjoint. Returns whether a path exists. */
  private growOwnTree(flow: number, replaced: number): boolean {
    const { graph, tunnels, egress } = this.flows;
    const { paths } = tunnels;
    if (this.settings.disjointTunnels)
      for (const path of paths.pathsOf(flow))
        if (path !== replaced) graph.closeCircuits(paths.linksOf(path), this.ownCost);
    this.ownTree.grow(this.flows.ingressOf(flow), this.ownCost);
    return this.ownTree.reaches(egress[flow]);
  }

  private clash(a: number, b: number): boolean {
    const { graph, tunnels } = this.flows;
    return this.settings.disjointTunnels && graph.shareCircuit(tunnels.paths.linksOf(a), tunnels.paths.linksOf(b));
  }
}

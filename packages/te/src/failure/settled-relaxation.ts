import type { Routing } from "../engine/descent.ts";
import { LinkPrices } from "../engine/link-prices.ts";
import { Multipath } from "../engine/multipath.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { Backups } from "./backups.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";
import type { Weights } from "./weights.ts";

/**
 * The paper's program (2) in full: free weights, and detours split over any paths. A case with large victims needs it,
 * because whole backups leave the prices too uneven to prove a good bound, and `JointSearch` can get stuck.
 *
 * `start` copies the settled state, and sweeps change only the copy, whose prices raise the bound. The case's own
 * weights and backups change only if `round` is called.
 */
export class SettledRelaxation implements Routing {
  readonly prices: LinkPrices;
  /** Owned by the detours. */
  private readonly split: Multipath;
  /** By choice, in Mbit/s. */
  private readonly rate: Float64Array;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly weights: Weights;

  constructor(graph: Graph, breakage: Breakage, detours: Detours, backups: Backups, weights: Weights) {
    this.backups = backups;
    this.prices = new LinkPrices(graph);
    this.split = new Multipath(graph, this.prices);
    this.rate = weights.rate.slice();
    this.breakage = breakage;
    this.detours = detours;
    this.weights = weights;
  }

  /** Starts from the present settled state. */
  start(): void {
    const { pathOf, settledRate } = this.backups;
    const { detours, breakage } = this;
    const { paths } = this.split;
    const whole = detours.backups.paths;
    this.prices.load.set(detours.prices.load);
    this.prices.length.set(detours.prices.length);
    this.rate.set(this.weights.rate.subarray(0, breakage.choiceCount));
    paths.reset(detours.count);
    for (let victim = 0; victim < breakage.victimCount; victim++) {
      if (pathOf[victim] === NONE) continue;
      const path = paths.ensure(
        detours.detourOf[victim],
        whole.links,
        whole.start[pathOf[victim]],
        whole.end[pathOf[victim]],
      );
      paths.rate[path] += settledRate[victim];
    }
  }

  /** Algorithm 3: makes these weights the case's own, and gives each victim the path with most of its share left. */
  round(): void {
    const { breakage, detours, backups } = this;
    const { paths } = this.split;
    this.weights.adopt(this.rate);
    for (let victim = 0; victim < breakage.victimCount; victim++) {
      const detour = detours.detourOf[victim];
      if (detour === NONE || backups.settledRate[victim] === 0) continue;
      const path = paths.fullest(detour);
      paths.rate[path] -= backups.settledRate[victim];
      backups.assign(victim, detours.backups.paths.ensure(detour, paths.links, paths.start[path], paths.end[path]));
    }
  }

  sweep(): number {
    const { detours, breakage, prices } = this;
    let excess = 0;
    for (let detour = 0; detour < detours.count; detour++)
      excess += this.split.rebalance(detour, detours.treeInTurn(detour, prices.cost), detours.egress[detour]);

    for (let flexible = 0; flexible < breakage.flexibleCount; flexible++) {
      const [first, end] = [breakage.choiceStart[flexible], breakage.choiceStart[flexible + 1]];
      let cheapest = NONE;
      let least = Infinity;
      for (let choice = first; choice < end; choice++) {
        const cost = this.weights.isBarred(choice) ? Infinity : this.costOf(choice);
        if (cost < least) [cheapest, least] = [choice, cost];
      }
      for (let choice = first; choice < end; choice++)
        if (choice !== cheapest && this.rate[choice] > 0) excess += this.shift(choice, cheapest);
    }
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    return this.weights.leastCost(linkPrices);
  }

  /** Traffic joins a detour on its cheapest path and leaves it from its fullest. Returns the excess cost. */
  private shift(from: number, to: number): number {
    const { paths, move } = this.split;
    const left = this.weights.detourOf(from) === NONE ? NONE : paths.fullest(this.weights.detourOf(from));
    const joined = this.cheapestPath(to);
    move.clear();
    this.weights.addRoute(move, from, paths, left, -1);
    this.weights.addRoute(move, to, paths, joined, 1);
    const saving = -move.changeIn(this.prices.cost);
    if (saving <= 0) return 0;

    const limit = left === NONE || left === joined ? this.rate[from] : Math.min(this.rate[from], paths.rate[left]);
    const amount = move.balancingAmount(this.prices, limit);
    move.apply(this.prices, amount);
    this.rate[from] -= amount;
    this.rate[to] += amount;
    if (left !== joined && left !== NONE) paths.rate[left] -= amount;
    if (left !== joined && joined !== NONE) paths.rate[joined] += amount;
    return saving * limit;
  }

  private costOf(choice: number): number {
    const { cost } = this.prices;
    const path = this.cheapestPath(choice);
    return this.weights.tunnelCost(choice, cost) + (path === NONE ? 0 : this.split.paths.costOf(path, cost));
  }

  /** NONE if the choice has no detour. */
  private cheapestPath(choice: number): number {
    const detour = this.weights.detourOf(choice);
    return detour === NONE ? NONE : this.split.paths.cheapest(detour, this.prices.cost);
  }
}

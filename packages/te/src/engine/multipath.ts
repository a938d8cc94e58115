import type { Graph } from "../graph.ts";
import type { LinkPrices } from "./link-prices.ts";
import { Move } from "./move.ts";
import { PathSets } from "./path-sets.ts";
import { NONE, type PathTree } from "./path-tree.ts";

/** A move that saves less than this, in hops, is not worth a new path. */
export const LEAST_SAVING = 0.02;
/**
 * The `slack` of a failure case. Heat is so steep that, from a sharpness of 64 on, hot links with prices this close
 * differ in utilisation by less than a case's gap.
 */
export const COST_SLACK = 0.3;
/** So many paths of a flow draw level with one turn in each sweep. Each path beyond them adds a turn. */
const FEW_PATHS = 8;

/**
 * Traffic that may be split over any paths: the flows of the baseline, or the detours of a failure case.
 *
 * An owner is one flow or one detour, and has a set of paths with a rate each. `rebalance` offers an owner the cheapest
 * path of a tree, and shifts traffic to the cheapest path that the owner then has. A shift keeps the total rate of the
 * owner, and updates the loads and prices of the links.
 */
export class Multipath {
  readonly paths = new PathSets();
  readonly move: Move;
  /** Paths whose costs differ by less than this share count as equal. That saves many small moves, and blurs a bound. */
  slack = NaN;
  /** The paths numbered below this stay when they lose all traffic. */
  keptBelow = 0;
  /** Room for one simple path. */
  private readonly scratch: Int32Array;
  private readonly prices: LinkPrices;

  constructor(graph: Graph, prices: LinkPrices, slack = 0) {
    this.slack = slack;
    this.prices = prices;
    this.move = new Move(graph.linkCount);
    this.scratch = new Int32Array(graph.switchCount);
  }

  /** The owner's path that follows `tree` to `target`, added with no traffic if it is new. */
  treePath(owner: number, tree: PathTree, target: number): number {
    const { paths, scratch } = this;
    return paths.ensure(owner, scratch, tree.writePath(target, scratch, scratch.length), scratch.length);
  }

  /** Adds traffic to a path and its links. Their prices stay as they are until `reprice`. */
  addTraffic(path: number, rate: number): void {
    this.paths.rate[path] += rate;
    this.paths.addLoad(path, this.prices.load, rate);
  }

  /**
   * Algorithm 2 for one owner, with a Newton step in place of the fixed one: moves traffic from its dearer paths to
   * the cheapest, which may be the one in `tree`. Returns what the dearer paths cost in excess.
   */
  rebalance(owner: number, tree: PathTree | undefined, target: number): number {
    const { paths } = this;
    const { cost } = this.prices;
    let cheapest = paths.first[owner];
    let least = Infinity;
    let most = 0;
    for (let path = cheapest; path !== NONE; path = paths.next[path]) {
      const pathCost = paths.costOf(path, cost);
      if (pathCost > most) most = pathCost;
      if (pathCost >= least) continue;
      least = pathCost;
      cheapest = path;
    }
    const noise = LEAST_SAVING + this.slack * least;
    const offered = tree && tree.distance[target] + noise < least ? tree.costTo(target, cost) : Infinity;
    if (tree && offered + noise < least) {
      least = offered;
      cheapest = this.treePath(owner, tree, target);
    } else if (most <= least + noise / 2) {
      return 0;
    }

    let excess = 0;
    for (let path = paths.first[owner], following: number; path !== NONE; path = following) {
      following = paths.next[path];
      if (path === cheapest) continue;
      if (paths.rate[path] > 0) {
        const saving = paths.costOf(path, cost) - least;
        if (saving > noise / 2) {
          excess += saving * paths.rate[path];
          this.shift(path, cheapest);
          if (following !== NONE) least = paths.costOf(cheapest, cost);
        }
      }
      if (paths.rate[path] === 0 && path >= this.keptBelow) paths.remove(owner, path);
    }
    const isIdle = paths.rate[cheapest] === 0 && cheapest >= this.keptBelow;
    if (isIdle && paths.next[paths.first[owner]] !== NONE) paths.remove(owner, cheapest);
    return excess;
  }

  /**
   * `rebalance` for a flow. That fills only one path, so a large flow on dozens of thin ones needs many turns in a sweep,
   * or it stalls far from the optimum.
   */
  level(owner: number, tree: PathTree | undefined, target: number): number {
    const excess = this.rebalance(owner, tree, target);
    for (let turns = excess > 0 ? this.paths.countOf(owner) - FEW_PATHS : 0; turns > 0; turns--)
      if (this.rebalance(owner, undefined, NONE) === 0) break;
    return excess;
  }

  /** Makes `move` the shift from one path to another. */
  compare(from: number, to: number): void {
    const { paths, move } = this;
    move.clear();
    const { links } = paths;
    let fromStart = paths.start[from];
    let toStart = paths.start[to];
    let fromEnd = paths.end[from];
    let toEnd = paths.end[to];
    // Two paths of one owner mostly begin and end alike. One that turns back may even end with all of the other.
    for (; fromStart < fromEnd && links[fromStart] === links[toStart]; toStart++) fromStart++;
    for (; fromStart < fromEnd && toStart < toEnd && links[fromEnd - 1] === links[toEnd - 1]; toEnd--) fromEnd--;
    move.add(links, fromStart, fromEnd, -1);
    move.add(links, toStart, toEnd, 1);
  }

  /** Moves all traffic from one of the owner's paths to another, and removes the first unless it is kept. */
  merge(owner: number, from: number, to: number): void {
    this.compare(from, to);
    this.transfer(from, to, this.paths.rate[from]);
    if (from >= this.keptBelow) this.paths.remove(owner, from);
  }

  /** Moves traffic between two paths of one owner until they cost the same. */
  private shift(from: number, to: number): void {
    this.compare(from, to);
    this.transfer(from, to, this.move.balancingAmount(this.prices, this.paths.rate[from]));
  }

  /** Carries out the move that `compare` prepared. */
  private transfer(from: number, to: number, amount: number): void {
    if (amount === 0) return;
    this.move.apply(this.prices, amount);
    this.paths.rate[from] -= amount;
    this.paths.rate[to] += amount;
  }
}

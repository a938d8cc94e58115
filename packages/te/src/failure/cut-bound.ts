import { sortLargestFirst } from "../engine/largest-first.ts";
import { PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { Breakage } from "./breakage.ts";

/** A running sum is taken to be wrong by up to this share of all that went into it. */
const ROUNDING = 2 ** -46;

/** A sum over the links or flows that leave a region, as the region grows. */
class Leaving {
  /** By rank: what the sum gains when that switch joins the region. */
  readonly gain: Float64Array;
  /** The most by which rounding changes the sum. */
  error = NaN;

  constructor(switchCount: number) {
    this.gain = new Float64Array(switchCount);
  }

  clear(): void {
    this.gain.fill(0);
    this.error = 0;
  }

  /** Adds something that runs between the switches of two ranks. The higher rank joins the region first. */
  add(fromRank: number, toRank: number, amount: number): void {
    // A branch here would go either way at random, which costs more than the sums.
    const leaving = amount * ((toRank - fromRank) >>> 31);
    this.gain[fromRank] += leaving;
    this.gain[toRank] -= leaving;
    this.error += leaving * ROUNDING;
  }
}

/**
 * A bound on a case's peak from a region around a repairing switch. The links that leave a region must carry their
 * unaffected load, and every affected flow that starts inside and ends outside, whatever paths it takes.
 *
 * `raise` tries the regions of the 1, 2, 3... switches that are cheapest to reach. One of them mostly has the
 * bottleneck as its border, long before the heat alone proves as much. The bound holds only if no victim is lost.
 */
export class CutBound {
  /** The highest so far. Set it to 0 for a new case. */
  value = NaN;
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly breakage: Breakage;
  private readonly tree: PathTree;
  private readonly order: Int32Array;
  /** By switch: how many others are dearer to reach. 0 if it is out of reach. */
  private readonly rank: Int32Array;
  private readonly load: Leaving;
  private readonly capacity: Leaving;

  constructor(index: BaselineIndex, graph: Graph, breakage: Breakage) {
    this.value = 0;
    this.index = index;
    this.graph = graph;
    this.breakage = breakage;
    this.tree = new PathTree(graph);
    this.order = new Int32Array(graph.switchCount);
    this.rank = new Int32Array(graph.switchCount);
    this.load = new Leaving(graph.switchCount);
    this.capacity = new Leaving(graph.switchCount);
  }

  /** `cost` is by link, and infinite on those that are down. Returns the new value. */
  raise(cost: Float64Array): number {
    for (const link of this.breakage.deadLinks) {
      this.rankFrom(this.graph.from[link], cost);
      this.addUp(cost);
      this.value = Math.max(this.value, this.fullestBorder());
    }
    return this.value;
  }

  private rankFrom(root: number, cost: Float64Array): void {
    const { tree, order, rank } = this;
    tree.grow(root, cost);
    let count = 0;
    for (let at = 0; at < order.length; at++) if (tree.reaches(at)) order[count++] = at;
    sortLargestFirst(order, count, tree.distance);
    rank.fill(0);
    for (let at = 0; at < count; at++) rank[order[at]] = at;
  }

  private addUp(cost: Float64Array): void {
    const { rank, load, capacity, breakage } = this;
    const { from, to, capacityMbps } = this.graph;
    const { flowIngress, flowEgress, flowRate } = this.index;
    const unaffectedLoad = breakage.unaffectedLoad();
    load.clear();
    capacity.clear();
    for (let link = 0; link < cost.length; link++) {
      if (cost[link] === Infinity) continue;
      load.add(rank[from[link]], rank[to[link]], unaffectedLoad[link]);
      capacity.add(rank[from[link]], rank[to[link]], capacityMbps[link]);
    }
    for (let affected = 0; affected < breakage.flowCount; affected++) {
      const flow = breakage.flow[affected];
      load.add(rank[flowIngress[flow]], rank[flowEgress[flow]], flowRate[flow]);
    }
  }

  private fullestBorder(): number {
    const { load, capacity } = this;
    let [fullest, loadMbps, capacityMbps] = [0, -load.error, capacity.error];
    for (let rank = load.gain.length - 1; rank > 0; rank--) {
      loadMbps += load.gain[rank];
      capacityMbps += capacity.gain[rank];
      if (loadMbps > fullest * capacityMbps) fullest = loadMbps / capacityMbps;
    }
    return fullest;
  }
}

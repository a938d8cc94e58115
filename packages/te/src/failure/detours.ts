import type { Routing } from "../engine/descent.ts";
import { LinkPrices, priceOfLoad } from "../engine/link-prices.ts";
import { COST_SLACK, Multipath } from "../engine/multipath.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { Breakage } from "./breakage.ts";
import { CutBound } from "./cut-bound.ts";

/** The share by which a link with no room counts as longer than the largest link would if idle. */
const FULLNESS_TIE_BREAK = 1e-3;
/** The most that a hash of a link's number adds to its length, as a share, to break the ties that remain. */
const JITTER_TIE_BREAK = 1e-6;
/** A prime near 2^32 over the golden ratio, which spreads consecutive numbers evenly. */
const HASH_MULTIPLIER = 0x9e3779b1;

/**
 * Lengths with their ties broken the same way in every case, towards links with room. Backups of different cases
 * then run together wherever they can, and share their rules.
 */
export function tieBrokenLengths(graph: Graph, loadMbps: Float64Array): Float64Array {
  const largest = graph.capacityMbps.reduce((a, b) => Math.max(a, b), 0);
  return graph.length.map((length, link) => {
    const room = Math.max(0, graph.capacityMbps[link] - loadMbps[link]) / largest;
    const jitter = (Math.imul(link + 1, HASH_MULTIPLIER) >>> 0) / 2 ** 32;
    return length * (1 + FULLNESS_TIE_BREAK * (1 - room) + JITTER_TIE_BREAK * jitter);
  });
}

/**
 * The victims of a case, pooled by where their backups start and end. Each pool is a detour.
 *
 * As a `Routing` it is the paper's program (2) at baseline weights: a detour may be split over many paths. All start at
 * one of two switches, so two trees price every path there is, and no list of candidates is needed.
 *
 * `start` makes the pools of a case, and `lowerPeak` sweeps them. `Backups.round` then gives each victim one of the
 * paths of its detour.
 */
export class Detours implements Routing {
  readonly prices: LinkPrices;
  /** Owned by the detours. */
  readonly backups: Multipath;
  /** Raised along with the bound of a descent. Unlike that bound, it holds for new weights and paths too. */
  readonly cut: CutBound;
  count = 0;
  readonly egress: Int32Array;
  /** Mbit/s at baseline weights. */
  readonly rate: Float64Array;
  /** By victim. NONE for one whose egress is out of reach. */
  readonly detourOf: Int32Array;
  /** Whether every victim has a detour. */
  reachesAll = true;
  /** A detour's victims, largest first, once `listVictims` has been called. */
  readonly firstVictim: Int32Array;
  readonly nextVictim: Int32Array;
  /** By detour: what its cheapest path cost at the last call of `priceAll`. */
  readonly leastPrice: Float64Array;

  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly breakage: Breakage;
  private readonly lengths: Float64Array;
  /** By detour: the switch before the break, at which its paths start. */
  private readonly root: Int32Array;
  /** By detour: the ingress that its paths must keep off, or NONE. */
  private readonly avoided: Int32Array;
  /** By egress, while `pool` runs: the detour that ends there. */
  private readonly detourTo: Int32Array;
  private readonly tree: PathTree;

  constructor(index: BaselineIndex, graph: Graph, breakage: Breakage) {
    this.index = index;
    this.graph = graph;
    this.breakage = breakage;
    this.prices = new LinkPrices(graph);
    this.backups = new Multipath(graph, this.prices, COST_SLACK);
    this.cut = new CutBound(index, graph, breakage);
    this.lengths = tieBrokenLengths(graph, index.loadMbps);
    this.tree = new PathTree(graph);
    this.detourTo = new Int32Array(graph.switchCount);

    const room = breakage.victimTunnel.length;
    this.egress = new Int32Array(room);
    this.rate = new Float64Array(room);
    this.leastPrice = new Float64Array(room);
    this.root = new Int32Array(room);
    this.avoided = new Int32Array(room);
    this.detourOf = new Int32Array(room);
    this.firstVictim = new Int32Array(room);
    this.nextVictim = new Int32Array(room);
  }

  /** Pools the present case's victims and puts each detour on its shortest path. */
  start(avoidIngress: boolean): void {
    const { breakage, prices } = this;
    const { paths } = this.backups;
    prices.length.set(this.lengths);
    for (const link of breakage.deadLinks) prices.length[link] = Infinity;
    this.count = 0;
    this.cut.value = 0;
    paths.reset(breakage.victimCount);
    this.detourOf.fill(NONE, 0, breakage.victimCount);

    for (const link of breakage.deadLinks) {
      if (avoidIngress) for (const ingress of this.ingressesBehind(link)) this.pool(link, ingress);
      this.pool(link, NONE);
    }

    this.reachesAll = !this.detourOf.subarray(0, breakage.victimCount).includes(NONE);

    prices.load.set(breakage.standingLoad);
    for (let detour = 0; detour < this.count; detour++) {
      paths.rate[paths.first[detour]] = this.rate[detour];
      paths.addLoad(paths.first[detour], prices.load, this.rate[detour]);
    }
  }

  listVictims(): void {
    const { firstVictim, nextVictim, detourOf, breakage } = this;
    const order = breakage.largestFirst();
    firstVictim.fill(NONE, 0, this.count);
    for (let at = breakage.victimCount - 1; at >= 0; at--) {
      const victim = order[at];
      if (detourOf[victim] === NONE) continue;
      nextVictim[victim] = firstVictim[detourOf[victim]];
      firstVictim[detourOf[victim]] = victim;
    }
  }

  /** Lets all detours pass any ingress from now on, as a bound must. */
  avoidNothing(): void {
    this.avoided.fill(NONE, 0, this.count);
  }

  /** The cheapest paths for a detour. Call it for the detours in order, so that those of one switch share a tree. */
  treeInTurn(detour: number, cost: Float64Array): PathTree {
    const { root, avoided } = this;
    const isShared = detour > 0 && root[detour] === root[detour - 1] && avoided[detour] === avoided[detour - 1];
    return isShared ? this.tree : this.treeFor(detour, cost);
  }

  treeFor(detour: number, cost: Float64Array): PathTree {
    this.tree.grow(this.root[detour], cost, this.avoided[detour]);
    return this.tree;
  }

  sweep(): number {
    let excess = 0;
    for (let detour = 0; detour < this.count; detour++)
      excess += this.backups.rebalance(detour, this.treeInTurn(detour, this.prices.cost), this.egress[detour]);
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    this.priceAll(linkPrices);
    let sum = priceOfLoad(this.breakage.standingLoad, linkPrices);
    for (let detour = 0; detour < this.count; detour++) sum += this.rate[detour] * this.leastPrice[detour];
    return sum;
  }

  ownBound(): number {
    return this.reachesAll ? this.cut.raise(this.prices.cost) : 0;
  }

  /** Sets `leastPrice` for every detour. */
  priceAll(linkPrices: Float64Array): void {
    for (let detour = 0; detour < this.count; detour++)
      this.leastPrice[detour] = this.treeInTurn(detour, linkPrices).distance[this.egress[detour]];
  }

  /**
   * Pools the victims of `deadLink` that are in no detour yet. Given an `ingress`, it takes only the victims that enter
   * there, and their detours avoid that switch.
   */
  private pool(deadLink: number, ingress: number): void {
    const { tree, detourTo, detourOf } = this;
    const { victimCount, victimHop, victimFlow, victimRate } = this.breakage;
    const { flowIngress, flowEgress, links } = this.index;
    const root = this.graph.from[deadLink];
    tree.grow(root, this.prices.length, ingress);
    detourTo.fill(NONE);

    for (let victim = 0; victim < victimCount; victim++) {
      if (detourOf[victim] !== NONE || links[victimHop[victim]] !== deadLink) continue;
      if (ingress !== NONE && flowIngress[victimFlow[victim]] !== ingress) continue;
      const egress = flowEgress[victimFlow[victim]];
      if (!tree.reaches(egress)) continue;

      let detour = detourTo[egress];
      if (detour === NONE) {
        detour = detourTo[egress] = this.count++;
        this.root[detour] = root;
        this.avoided[detour] = ingress;
        this.egress[detour] = egress;
        this.rate[detour] = 0;
        this.backups.treePath(detour, tree, egress);
      }
      detourOf[victim] = detour;
      this.rate[detour] += victimRate[victim];
    }
  }

  private ingressesBehind(deadLink: number): Set<number> {
    const { victimCount, victimHop, victimFlow } = this.breakage;
    const { flowIngress, links } = this.index;
    const ingresses = new Set<number>();
    for (let victim = 0; victim < victimCount; victim++)
      if (links[victimHop[victim]] === deadLink) ingresses.add(flowIngress[victimFlow[victim]]);
    ingresses.delete(this.graph.from[deadLink]);
    return ingresses;
  }
}

import { ALONE, crewFor, sharedFloats, sharedInts, workingAhead, type Crew } from "@sentinel/model";
import type { Routing } from "../engine/descent.ts";
import { LinkPrices, priceOfLoad } from "../engine/link-prices.ts";
import { Multipath } from "../engine/multipath.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { DemandTable } from "./demands.ts";
import { routeFirst } from "./first-routes.ts";
import { isPinned, isWeighted, type Pins } from "./pins.ts";
import { BLOCK_SIZE, PRICE_FLOWS, screen, SCREEN_BLOCK, slotOf, slotsFor, treesIn } from "./screening.ts";
import type { FreeFlows, Screening } from "./screening.ts";

/**
 * A network with this many switches that send is screened in blocks of ingresses, each at the prices of the block
 * before, so that threads can work ahead. With fewer, such prices are too stale, and a block is too little work.
 */
const SENDERS_FOR_BLOCKS = 512;
/** After a sweep the split flows are visited again, so many times at most, and in all this share of the number of flows. */
const [MOST_LEVELLINGS, LEVELLING_SHARE] = [32, 1 / 16];

/**
 * See `Multipath.slack`. On a mesh, free flows have many paths of nearly one cost, and would keep shifting among them.
 * Pinned tunnels are few, so a baseline with any does without.
 */
const BASELINE_SLACK = 0.005;

/** Moves the traffic of one owner, given the cheapest paths from its ingress. Returns what it cost in excess. */
export type Rebalancer = (owner: number, tree: PathTree) => number;

/**
 * All flows, each split over any number of tunnels: the multicommodity problem.
 *
 * The constructor puts each demand on its pinned tunnels, or else on its shortest path. A sweep grows one tree of
 * cheapest paths for each ingress, and rebalances the flows of that ingress against the tree. Every flow that has a
 * path stays routed in full. The limits on tunnels are left to `LimitedRouting`.
 *
 * Flows own their paths under numbers of this class. The free flows come first, in the order of a sweep, so that it
 * reads memory in a straight line. They are those with traffic whose tunnels the planner chooses.
 */
export class FlowRouting implements Routing {
  readonly graph: Graph;
  readonly prices: LinkPrices;
  readonly tunnels: Multipath;
  /** By demand. */
  readonly ownerOf: Int32Array;
  /** By owner. */
  readonly egress: Int32Array;
  readonly rate: Float64Array;
  private readonly free: FreeFlows;
  /** The owners whose tunnels are pinned and whose weights are not. */
  private readonly weighable: number[] = [];
  /** The load of flows whose weights are pinned too. */
  private readonly pinnedLoad: Float64Array;
  private readonly tree: PathTree;
  private readonly listed: Int32Array;
  /** The owners that the present sweep has left with more than one tunnel. */
  private readonly split: number[] = [];
  private readonly crew: Crew;
  /** Only where ingresses are screened in blocks. */
  private screening: Screening | undefined;

  constructor(graph: Graph, demands: DemandTable, crew = ALONE) {
    const { switchCount } = graph;
    const count = demands.rateMbps.length;
    this.graph = graph;
    this.prices = new LinkPrices(graph);
    this.tunnels = new Multipath(graph, this.prices, demands.pins ? 0 : BASELINE_SLACK);
    this.tree = new PathTree(graph);
    this.ownerOf = sharedInts(count);
    this.egress = sharedInts(count);
    this.rate = sharedFloats(count);
    this.listed = sharedInts(count);
    this.free = { start: sharedInts(switchCount + 1), egress: this.egress, rate: this.rate };
    this.pinnedLoad = new Float64Array(graph.linkCount);
    this.tunnels.paths.reset(count, demands.pins?.tunnelId.length, demands.pins?.links.length);
    this.placeFlows(demands, crewFor(count, crew));

    const { start } = this.free;
    const hasBlocks = start.filter((first, root) => start[root + 1] > first).length >= SENDERS_FOR_BLOCKS;
    this.crew = hasBlocks ? crew : ALONE;
    const { wiring } = graph;
    if (hasBlocks)
      this.screening = {
        wiring,
        free: this.free,
        paths: this.tunnels.paths.columns(),
        listed: this.listed,
        slots: slotsFor(wiring),
      };
  }

  /** The switch at which a flow starts. The flow must have a tunnel. */
  ingressOf(owner: number): number {
    const { links, start, first } = this.tunnels.paths;
    return this.graph.from[links[start[first[owner]]]];
  }

  /** The free flows that have more than one tunnel now. */
  splitFlows(): number[] {
    const { first, next } = this.tunnels.paths;
    const split = [];
    for (let owner = 0, end = this.free.start[this.graph.switchCount]; owner < end; owner++)
      if (next[first[owner]] !== NONE) split.push(owner);
    return split;
  }

  /** Multiplies all traffic. */
  scaleBy(factor: number): void {
    for (const values of [this.rate, this.tunnels.paths.rate, this.prices.load, this.pinnedLoad])
      for (let at = 0; at < values.length; at++) values[at] *= factor;
  }

  sweep(): number {
    return this.sweepWith(this.rebalance);
  }

  sweepWith(rebalance: Rebalancer): number {
    this.split.length = 0;
    let excess = this.screening ? this.sweepInBlocks(this.screening, rebalance) : this.sweepInTurn(rebalance);
    for (const owner of this.weighable) excess += this.tunnels.level(owner, undefined, NONE);
    this.levelSplitFlows();
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    const { graph, free } = this;
    const { paths } = this.tunnels;
    const leastCost = sharedFloats(graph.switchCount);
    this.crew.start(PRICE_FLOWS, { wiring: graph.wiring, free, linkPrices, leastCost }, graph.switchCount)();
    let sum = leastCost.reduce((a, b) => a + b, priceOfLoad(this.pinnedLoad, linkPrices));
    for (const owner of this.weighable)
      sum += this.rate[owner] * paths.costOf(paths.cheapest(owner, linkPrices), linkPrices);
    return sum;
  }

  private readonly rebalance: Rebalancer = (owner, tree) => this.tunnels.level(owner, tree, this.egress[owner]);

  /** Split flows settle by pushing each other back and forth. Where they are few, that takes far less than a sweep. */
  private levelSplitFlows(): void {
    const { split, tunnels } = this;
    const passes = Math.min(MOST_LEVELLINGS, Math.floor((LEVELLING_SHARE * this.rate.length) / split.length));
    for (let pass = 0; pass < passes; pass++) for (const owner of split) tunnels.rebalance(owner, undefined, NONE);
  }

  private sweepInTurn(rebalance: Rebalancer): number {
    const { tree, free, listed } = this;
    const { cost } = this.prices;
    let excess = 0;
    for (let root = 0; root < this.graph.switchCount; root++) {
      if (free.start[root + 1] === free.start[root]) continue;
      tree.grow(root, cost);
      excess += this.moveListed(root, tree, screen(root, tree, cost, free, this.tunnels.paths, listed), rebalance);
    }
    return excess;
  }

  private sweepInBlocks(screening: Screening, rebalance: Rebalancer): number {
    const { slots } = screening;
    const trees = treesIn(screening);
    const begin = (count: number, firstRoot: number): (() => void) => {
      const paths = this.tunnels.paths.columns();
      if (paths !== screening.paths) this.screening = screening = { ...screening, paths };
      slotOf(slots, firstRoot).cost.set(this.prices.cost);
      return this.crew.start(SCREEN_BLOCK, screening, count, firstRoot);
    };

    let excess = 0;
    for (const root of workingAhead(this.graph.switchCount, BLOCK_SIZE, begin))
      excess += this.moveListed(root, slotOf(trees, root), slotOf(slots, root).listEnd[0], rebalance);
    return excess;
  }

  private moveListed(root: number, tree: PathTree, listEnd: number, rebalance: Rebalancer): number {
    const { listed } = this;
    let excess = 0;
    const { paths } = this.tunnels;
    for (let slot = this.free.start[root]; slot < listEnd; slot++) {
      const owner = listed[slot];
      excess += rebalance(owner, tree);
      if (paths.next[paths.first[owner]] !== NONE) this.split.push(owner);
    }
    return excess;
  }

  /** Numbers the flows, and gives them their first tunnels. The pinned flows get the highest numbers. */
  private placeFlows(demands: DemandTable, crew: Crew): void {
    const { graph, tunnels, ownerOf, free } = this;
    const { paths } = tunnels;
    const { egress, rateMbps, pins } = demands;
    for (let flow = 0, owner = ownerOf.length; pins && flow < ownerOf.length; flow++) {
      if (!isPinned(pins, flow)) continue;
      ownerOf[flow] = --owner;
      this.egress[owner] = egress[flow];
      this.rate[owner] = rateMbps[flow];
      this.pin(owner, pins, flow);
    }
    tunnels.keptBelow = paths.pathLimit;

    routeFirst(graph, demands, { ownerOf, free }, paths, crew);
    const { load } = this.prices;
    for (let owner = 0, end = free.start[graph.switchCount]; owner < end; owner++)
      paths.addLoad(paths.first[owner], load, this.rate[owner]);
  }

  private pin(owner: number, pins: Pins, flow: number): void {
    const { tunnels } = this;
    const { tunnelStart, tunnelWeight, linkStart, links } = pins;
    const isFixed = isWeighted(pins, flow);
    let totalWeight = 0;
    for (let pin = tunnelStart[flow]; pin < tunnelStart[flow + 1]; pin++)
      totalWeight += isFixed ? tunnelWeight[pin] : 1;
    // Added last to first, so that they are listed in the user's order.
    for (let pin = tunnelStart[flow + 1] - 1; pin >= tunnelStart[flow]; pin--) {
      const rate = (this.rate[owner] * (isFixed ? tunnelWeight[pin] : 1)) / totalWeight;
      const path = tunnels.paths.add(owner, links, linkStart[pin], linkStart[pin + 1]);
      tunnels.addTraffic(path, rate);
      if (isFixed) tunnels.paths.addLoad(path, this.pinnedLoad, rate);
    }
    if (!isFixed) this.weighable.push(owner);
  }
}

import { Move } from "../engine/move.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { CaseSearch } from "./case-search.ts";

/** A tunnel that one failure case would like a flow to have. */
export interface Spare {
  readonly flow: number;
  readonly links: number[];
  /** The traffic that the case would move to it. */
  readonly rateMbps: number;
}

/** Every spare costs rules, and the first few, on the largest victims, bring most of the gain. */
const SPARES_PER_CASE = 8;
const SEARCHES_PER_CASE = 32;
/** A case that stays within this share of the baseline's peak needs no help. */
const HARMLESS_RISE = 0.01;
/** Soft prices, so that a spare also keeps off links that are nearly as full as the peak. */
const SHARPNESS = 16;
/** In hops. */
const PEAK_HEAT = 64;
/** The heat that a spare must save to be suggested. */
const LEAST_RELIEF = PEAK_HEAT * 0.15;

/**
 * Looks, after a case is solved, for paths from the ingress that would do better than a victim's backup.
 *
 * `rescue` serves the victims that one-way links leave with no backup, and `relieve` the largest victims on hot links.
 * The search moves load in the case's settled state, so describe the case before calling `run`. The spares are only
 * requests, which `addExtraTunnels` grants as far as the limits allow.
 */
export class SpareSearch {
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly search: CaseSearch;
  private readonly tree: PathTree;
  private readonly move: Move;
  private readonly cost: Float64Array;
  private readonly path: Int32Array;
  /** Without one-way links, an ingress reaches no switch that the repairing switch does not. */
  private readonly hasOneWayLinks: boolean;

  constructor(index: BaselineIndex, graph: Graph, search: CaseSearch) {
    this.index = index;
    this.graph = graph;
    this.search = search;
    this.tree = new PathTree(graph);
    this.move = new Move(graph.linkCount);
    this.cost = new Float64Array(graph.linkCount);
    this.path = new Int32Array(graph.switchCount);
    this.hasOneWayLinks = graph.circuits.some(({ links }) => links.length === 1);
  }

  run(): Spare[] {
    const { settled } = this.search.backups;
    const peak = settled.peak();
    const needsRelief = peak > this.index.baselinePeak * (1 + HARMLESS_RISE);
    if (!needsRelief && !this.hasOneWayLinks) return [];

    settled.reprice(peak, SHARPNESS, PEAK_HEAT);
    const victims = this.victimsLargestFirst();
    return [...(this.hasOneWayLinks ? this.rescue(victims) : []), ...(needsRelief ? this.relieve(victims) : [])];
  }

  private victimsLargestFirst(): number[] {
    const { breakage, backups } = this.search;
    const { settledRate } = backups;
    const victims: number[] = [];
    for (let victim = 0; victim < breakage.victimCount; victim++)
      if (settledRate[victim] > 0 && this.index.flowPinned[this.flowOf(victim)] === 0) victims.push(victim);
    return victims.sort((a, b) => settledRate[b] - settledRate[a]);
  }

  /** A spare for every victim that is lost at the break although its ingress still has a path. */
  private rescue(victims: readonly number[]): Spare[] {
    const { pathOf, settledRate } = this.search.backups;
    return victims.flatMap((victim) => {
      const links = pathOf[victim] === NONE ? this.cheapestPath(victim) : undefined;
      return links ? [{ flow: this.flowOf(victim), links: [...links], rateMbps: settledRate[victim] }] : [];
    });
  }

  /** Each spare's traffic is moved at once, so that the next one sees the links that it fills. */
  private relieve(victims: readonly number[]): Spare[] {
    const { breakage, detours, backups } = this.search;
    const { settled, settledRate, pathOf } = backups;
    const { paths } = detours.backups;
    const { links, linkStart } = this.index;
    const { move } = this;
    const spares: Spare[] = [];
    let searches = 0;
    for (const victim of victims) {
      if (spares.length === SPARES_PER_CASE || searches === SEARCHES_PER_CASE) break;
      const backup = pathOf[victim];
      if (backup === NONE) continue;
      const start = linkStart[breakage.victimTunnel[victim]];
      move.clear();
      move.add(links, start, links.indexOf(breakage.victimLink[victim], start), -1);
      move.add(paths.links, paths.start[backup], paths.end[backup], -1);
      if (move.changeIn(settled.heat) > -LEAST_RELIEF) continue;

      searches++;
      const spare = this.cheapestPath(victim);
      if (!spare) continue;
      move.add(spare, 0, spare.length, 1);
      if (move.changeIn(settled.heat) > -LEAST_RELIEF) continue;
      const rateMbps = move.balancingAmount(settled, settledRate[victim]);
      move.apply(settled, rateMbps);
      if (rateMbps > 0) spares.push({ flow: this.flowOf(victim), links: [...spare], rateMbps });
    }
    return spares;
  }

  /** From the ingress of the victim's flow to its egress. Valid until the next call. */
  private cheapestPath(victim: number): Int32Array | undefined {
    const { links, linkStart, tunnelStart, flowEgress, settings } = this.index;
    const { tree, cost, path } = this;
    const flow = this.flowOf(victim);
    const firstHop = linkStart[tunnelStart[flow]];
    cost.set(this.search.backups.settled.cost);
    if (settings.disjointTunnels)
      this.graph.closeCircuits(links.subarray(firstHop, linkStart[tunnelStart[flow + 1]]), cost);
    tree.grow(this.graph.from[links[firstHop]], cost);
    return tree.reaches(flowEgress[flow])
      ? path.subarray(tree.writePath(flowEgress[flow], path, path.length))
      : undefined;
  }

  private flowOf(victim: number): number {
    return this.index.tunnelFlow[this.search.breakage.victimTunnel[victim]];
  }
}

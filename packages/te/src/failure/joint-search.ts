import { lowerPeak, type Routing } from "../engine/descent.ts";
import { priceOfLoad, type LinkPrices } from "../engine/link-prices.ts";
import type { LowerBound } from "../engine/lower-bound.ts";
import { NONE } from "../engine/path-tree.ts";
import { CASE_GAP, SETTLING } from "../settled/settle.ts";
import type { AffectedFlows } from "./affected-flows.ts";
import type { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { BestRepair, TRANSIENT_WEIGHT } from "./best-repair.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/**
 * The paper's program (1): weights and whole backups, improved in turn. It is for a case whose flows cannot have the
 * spares that they need. Its backups must then serve the settled state too, at some cost to the transient one.
 *
 * A sweep moves weights at the settled prices, and then backups at the prices of both states. That can make the repair
 * worse, so `run` ends with the best that it has seen. Its bound is the dual of program (2): the flows' present
 * tunnels, with any detours.
 */
export class JointSearch implements Routing {
  readonly prices: LinkPrices;
  private readonly index: BaselineIndex;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly flows: AffectedFlows;
  private readonly best: BestRepair;

  constructor(index: BaselineIndex, breakage: Breakage, detours: Detours, backups: Backups, flows: AffectedFlows) {
    this.prices = backups.settled;
    this.index = index;
    this.breakage = breakage;
    this.detours = detours;
    this.backups = backups;
    this.flows = flows;
    this.best = new BestRepair(breakage, backups, flows.routing.routes.paths);
  }

  run(bound: LowerBound): void {
    const { flows, best } = this;
    const { routes } = flows.routing;
    const { keptBelow } = routes;
    // The best repair may refer to any path.
    routes.keptBelow = routes.paths.pathLimit;
    flows.showRates();
    this.detours.listVictims();
    best.forget();
    best.consider();
    lowerPeak(this, bound, SETTLING);
    best.restore();
    flows.takeBackups();
    routes.keptBelow = keptBelow;
  }

  /**
   * Program (2) itself, for its bound alone: whole backups leave prices too uneven to prove much. It splits them, which
   * spoils the case's routes and loads.
   */
  prove(bound: LowerBound): void {
    const { detours, flows, prices } = this;
    if (bound.proves(prices.peak(), CASE_GAP)) return;
    const sweep = (): number => {
      for (let detour = 0; detour < detours.count; detour++) {
        const tree = detours.treeInTurn(detour, prices.cost);
        for (let victim = detours.firstVictim[detour]; victim !== NONE; victim = detours.nextVictim[victim])
          if (flows.routeOf[victim] !== NONE) flows.offerDetour(victim, tree);
      }
      return flows.routing.sweep();
    };
    detours.avoidNothing();
    lowerPeak({ prices, sweep, leastCost: (linkPrices) => this.leastCost(linkPrices) }, bound, SETTLING);
  }

  sweep(sharpness: number): number {
    const { backups, flows, prices } = this;
    let excess = flows.routing.sweep();
    flows.showRates();
    backups.transient.reprice(backups.transient.peak(), sharpness, prices.peakHeat * TRANSIENT_WEIGHT);
    excess += backups.sweep() + backups.searchAroundPeak();
    flows.takeBackups();
    this.best.consider();
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    const { breakage, detours } = this;
    const { routing, routeOf } = this.flows;
    const { paths } = routing.routes;
    const { links, linkStart } = this.index;
    const cost = new Float64Array(paths.pathLimit).fill(NaN);
    detours.priceAll(linkPrices);
    for (let victim = 0; victim < breakage.victimCount; victim++) {
      const detour = detours.detourOf[victim];
      if (routeOf[victim] === NONE || detour === NONE) continue;
      let sum = detours.leastPrice[detour];
      for (let hop = linkStart[breakage.victimTunnel[victim]]; hop < breakage.victimHop[victim]; hop++)
        sum += linkPrices[links[hop]];
      cost[routeOf[victim]] = sum;
    }

    let sum = priceOfLoad(routing.background, linkPrices);
    for (let owner = 0; owner < routing.count; owner++) {
      let least = Infinity;
      for (let path = paths.first[owner]; path !== NONE; path = paths.next[path])
        least = Math.min(least, Number.isNaN(cost[path]) ? paths.costOf(path, linkPrices) : cost[path]);
      sum += routing.rate[owner] * least;
    }
    return sum;
  }
}

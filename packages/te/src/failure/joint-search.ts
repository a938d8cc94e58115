import { lowerPeak, SOFTEST, type Routing } from "../engine/descent.ts";
import type { LinkPrices } from "../engine/link-prices.ts";
import type { LowerBound } from "../engine/lower-bound.ts";
import { CASE_GAP } from "../settled/settle.ts";
import type { AffectedFlows } from "./affected-flows.ts";
import type { Backups } from "./backups.ts";
import { TRANSIENT_WEIGHT, type BestRepair } from "./best-repair.ts";
import type { Detours } from "./detours.ts";
import type { SplitBackups } from "./split-backups.ts";

/** Soft prices give a search the best chance to leave the corner in which the one before it has stalled. */
const descend = (routing: Routing, bound: LowerBound): void => lowerPeak(routing, bound, { gap: CASE_GAP }, SOFTEST);

/**
 * The paper's program (1): weights and whole backups, improved in turn. It is for a case whose flows cannot have the
 * spares that they need. Its backups must then serve the settled state too, at some cost to the transient one.
 *
 * A sweep moves weights at the settled prices, and then backups at the prices of both states. If that stalls, `run`
 * starts again from the rounding of `SplitBackups`. Either can make the repair worse, so it ends with the best that it
 * has seen. Its bound holds for the flows' present tunnels, with any detours that the case may take.
 */
export class JointSearch implements Routing {
  readonly prices: LinkPrices;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly flows: AffectedFlows;
  private readonly split: SplitBackups;
  private readonly best: BestRepair;

  constructor(detours: Detours, backups: Backups, flows: AffectedFlows, split: SplitBackups, best: BestRepair) {
    this.prices = backups.settled;
    this.detours = detours;
    this.backups = backups;
    this.flows = flows;
    this.split = split;
    this.best = best;
  }

  run(bound: LowerBound): void {
    const { flows, best } = this;
    flows.showRates();
    this.detours.listVictims();
    best.forget();
    best.consider();
    this.keepingPaths(() => {
      descend(this, bound);
      const peak = this.restoreBest();
      if (bound.proves(peak, CASE_GAP)) return;
      descend(this.split, bound);
      this.split.round();
      best.consider();
      if (!bound.proves(peak, CASE_GAP)) descend(this, bound);
      this.restoreBest();
    });
  }

  /** Raises a bound that holds for detours through any ingress too. It spoils the repair. */
  proveForAllDetours(bound: LowerBound): void {
    this.detours.avoidNothing();
    this.keepingPaths(() => {
      descend(this.split, bound);
      this.split.round();
    });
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
    return this.split.leastCost(linkPrices);
  }

  /** A spare that loses its traffic must stay: the bound has to allow for it, and the best repair may use it. */
  private keepingPaths(search: () => void): void {
    const { routes } = this.flows.routing;
    const { keptBelow } = routes;
    routes.keptBelow = routes.paths.pathLimit;
    search();
    routes.keptBelow = keptBelow;
  }

  /** Returns its settled peak. */
  private restoreBest(): number {
    this.best.restore();
    this.flows.takeBackups();
    this.flows.showRates();
    return this.prices.peak();
  }
}

import type { Routing } from "../engine/descent.ts";
import type { LinkPrices } from "../engine/link-prices.ts";
import type { Backups } from "./backups.ts";
import { TRANSIENT_WEIGHT, type BestRepair } from "./best-repair.ts";
import type { Weights } from "./weights.ts";

/**
 * The paper's program (1) as a `Routing`: weights and whole backups, improved in turn.
 *
 * A sweep moves weights at the settled prices, and then backups at the prices of both states. A sweep can make the
 * repair worse, so each result is shown to `BestRepair`, which the caller restores at the end.
 */
export class JointSearch implements Routing {
  readonly prices: LinkPrices;
  /** Weights get the first sweep to themselves, since a change of weights cannot harm the transient state. */
  isFirstSweep = true;
  private readonly backups: Backups;
  private readonly weights: Weights;
  private readonly best: BestRepair;

  constructor(backups: Backups, weights: Weights, best: BestRepair) {
    this.prices = backups.settled;
    this.backups = backups;
    this.weights = weights;
    this.best = best;
  }

  sweep(sharpness: number): number {
    const { backups, prices } = this;
    let excess = this.weights.sweep();
    if (!this.isFirstSweep) {
      backups.transient.reprice(backups.transient.peak(), sharpness, prices.peakHeat * TRANSIENT_WEIGHT);
      excess += backups.sweep() + backups.searchAroundPeak();
    }
    this.isFirstSweep = false;
    this.best.consider();
    return excess;
  }

  leastCost(linkPrices: Float64Array): number {
    return this.weights.leastCost(linkPrices);
  }
}

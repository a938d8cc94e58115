import { priceOfLoad, type LinkPrices } from "./link-prices.ts";
import type { LowerBound, Priceable } from "./lower-bound.ts";

const SHARPEST = 2048;
/** Softer prices than this prove too little to be worth a search for cheapest paths. */
const SOFTEST_PROOF = 32;
/** Sharper prices take shorter steps, so they wait while a sweep lowers the peak by this over the sharpness. */
const FALLING = 1.5;

/** A routing that can be improved at given link prices: the baseline, or a failure case. */
export interface Routing extends Priceable {
  readonly prices: LinkPrices;
  /** Rebalances all traffic once. Returns how much more it cost than its cheapest options. */
  sweep(sharpness: number): number;
}

/** How hard a descent tries. */
export interface Effort {
  /** It ends when the peak is within this share of the bound. */
  readonly gap: number;
  /** The fullest link's heat over the square of the sharpness: length steers early sweeps, and only breaks ties later. */
  readonly heat: number;
  /** It sharpens once the excess cost, as a share of all heat, is below this over the sharpness... */
  readonly excess: number;
  /** ...or after this many sweeps. */
  readonly sweepsPerSharpness: number;
  readonly sharpest?: number;
}

/**
 * Algorithm 1: sweeps at exponential link costs. The paper's fixed β is a sharpness that doubles as the sweeps
 * converge, and its conditions R1 and R2 give way to a proven gap.
 */
export function lowerPeak(routing: Routing, bound: LowerBound, effort: Effort, softest: number): void {
  const { prices } = routing;
  const { gap, heat, sweepsPerSharpness, sharpest = SHARPEST } = effort;
  let peak = prices.peak();
  for (let sharpness = softest; sharpness <= sharpest; sharpness *= 2) {
    for (let sweep = 1, fall = 0; ; sweep++) {
      // A peak that keeps falling has far to go, and pricing for where it is heading gets there sooner.
      const aim = sweep > 2 && fall > 0 ? Math.max(bound.value, peak - fall) : peak;
      prices.reprice(aim, sharpness, heat * sharpness * sharpness);
      const excess = routing.sweep(sharpness);
      const lowered = prices.peak();
      fall = peak - lowered;
      peak = lowered;
      if (bound.proves(peak, gap)) return;
      if (fall * sharpness > FALLING * peak) continue;
      if (sweep >= sweepsPerSharpness || excess * sharpness <= effort.excess * priceOfLoad(prices.load, prices.heat))
        break;
    }
    if (sharpness >= SOFTEST_PROOF) bound.raise(routing, prices, gap);
    if (bound.proves(peak, gap)) return;
  }
}

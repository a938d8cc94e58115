import { priceOfLoad, type LinkPrices } from "./link-prices.ts";
import type { LowerBound, Priceable } from "./lower-bound.ts";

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
  /** The heat at the aim, over the square of the sharpness: length steers early sweeps, and only breaks ties later. */
  readonly heat: number;
  /** It sharpens once the excess cost, as a share of all heat, is below this over the sharpness... */
  readonly excess: number;
  /** ...or after this many sweeps. */
  readonly sweepsPerSharpness: number;
  /** It also ends after this sharpness, by default 2048... */
  readonly sharpest?: number;
  /** ...and, if this is set, when a whole sharpness fails to lower the peak. */
  readonly givesUp?: boolean;
}

/**
 * Algorithm 1: sweeps at exponential link costs. The paper's fixed β is a sharpness that doubles as the sweeps
 * converge, and its conditions R1 and R2 give way to a proven gap.
 */
export function lowerPeak(routing: Routing, bound: LowerBound, effort: Effort, softest: number): void {
  const { prices } = routing;
  const { gap, heat, sweepsPerSharpness, sharpest = 2048 } = effort;
  let peak = prices.peak();
  for (let sharpness = softest; sharpness <= sharpest; sharpness *= 2) {
    const peakBefore = peak;
    for (let sweep = 1, fall = 0; ; sweep++) {
      // Prices aim a little below the peak; and where it keeps falling it has far to go, so they aim further.
      const lead = Math.max((2 * peak) / sharpness, sweep > 2 ? fall : 0);
      prices.reprice(Math.max(bound.value, peak - Math.min(lead, peak / 2)), sharpness, heat * sharpness * sharpness);
      const excess = routing.sweep(sharpness);
      const lowered = prices.peak();
      fall = peak - lowered;
      peak = lowered;
      if (bound.proves(peak, gap)) return;
      if (fall * sharpness > FALLING * peak) continue;
      if (sweep >= sweepsPerSharpness || excess * sharpness <= effort.excess * priceOfLoad(prices.load, prices.heat))
        break;
    }
    bound.raise(routing, prices, peak, gap);
    if (bound.proves(peak, gap)) return;
    if (effort.givesUp && sharpness > softest && peak > peakBefore * (1 - gap / 10)) return;
  }
}

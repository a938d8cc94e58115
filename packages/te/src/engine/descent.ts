import { priceOfLoad, type LinkPrices } from "./link-prices.ts";
import type { LowerBound, Priceable } from "./lower-bound.ts";

/**
 * A sweep that lowers the peak by more than the share FAST_FALL / sharpness is repeated at the same sharpness. Sharper
 * prices move less traffic in a sweep, and where capacities are far apart the peak has a long way to fall.
 */
const FAST_FALL = 1.5;
/** At the last sharpness, links that differ by 0.05% of the peak differ in heat by a factor of e. */
export const USUAL_EFFORT = { heat: 1 / 16, sweepsPerSharpness: 6, sharpest: 2048 };

/** The first sharpness of a descent that has far to go, as from shortest paths. */
export const SOFTEST = 4;
/** That of any other descent. Softer prices would move flows that are far from the peak. */
export const SOFT_START = 32;

/** A routing that can be improved at given link prices: the baseline, or a failure case. */
export interface Routing extends Priceable {
  readonly prices: LinkPrices;
  /** Rebalances all traffic once. Returns the excess: what the traffic cost beyond its cheapest options. */
  sweep(sharpness: number): number;
}

/** How hard a descent tries. What it leaves out is as in USUAL_EFFORT. */
export interface Effort {
  /** The descent ends when the peak is within this share of the bound. */
  readonly gap: number;
  /**
   * A link at the peak costs `heat * sharpness²` extra hops. Length therefore steers the early, soft sweeps, and only
   * breaks ties in the sharp ones.
   */
  readonly heat?: number;
  /** The sharpness doubles after this many sweeps, or as soon as they converge, unless the peak still falls fast. */
  readonly sweepsPerSharpness?: number;
  /** The last sharpness to try. */
  readonly sharpest?: number;
}

/**
 * Algorithm 1: sweeps at exponential link costs. The paper's fixed β is a sharpness that doubles as the sweeps
 * converge, and its conditions R1 and R2 give way to a proven gap.
 *
 * `softest` is the first sharpness. The routing is changed in place, and `bound` is raised along the way.
 */
export function lowerPeak(routing: Routing, bound: LowerBound, effort: Effort, softest = SOFT_START): void {
  const { prices } = routing;
  const { gap, heat, sweepsPerSharpness, sharpest } = { ...USUAL_EFFORT, ...effort };
  let peak = prices.peak();
  for (let sharpness = softest; sharpness <= sharpest; sharpness *= 2) {
    let fall: number;
    for (let sweep = 1; ; sweep++) {
      // Prices are set for a somewhat lower peak than the present one, which pushes traffic off the fullest links.
      prices.reprice(Math.max(bound.value, peak - (2 * peak) / sharpness), sharpness, heat * sharpness * sharpness);
      const excess = routing.sweep(sharpness);
      const lowered = prices.peak();
      [peak, fall] = [lowered, peak - lowered];
      if (bound.proves(peak, gap)) return;
      if (fall * sharpness > FAST_FALL * peak) continue;
      // They have converged once little of the heat that all traffic pays can still be saved.
      if (sweep >= sweepsPerSharpness || excess * sharpness <= priceOfLoad(prices.load, prices.heat)) break;
    }
    // No bound can be near a peak that still falls by more than the gap in a sweep.
    if (fall > gap * peak && 2 * sharpness <= sharpest) continue;
    bound.raise(routing, prices, peak, gap);
    if (bound.proves(peak, gap)) return;
  }
}

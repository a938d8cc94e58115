import { priceOfLoad, type LinkPrices } from "./link-prices.ts";
import type { LowerBound, Priceable } from "./lower-bound.ts";

/**
 * A sweep that lowers the peak by more than the share FAST_FALL / sharpness is repeated at the same sharpness. Sharper
 * prices move less traffic in a sweep, so sharpening then would slow the descent.
 */
const FAST_FALL = 1.5;
/** At the last sharpness, links that differ by 0.05% of the peak differ in heat by a factor of e. */
const USUAL_EFFORT = { heat: 1 / 16, excess: 1, sweepsPerSharpness: 6, sharpest: 2048 };

/** The first sharpness of a descent from shortest paths, where the peak has furthest to fall. */
export const SOFTEST = 4;
/** The range of the first sharpness of any other descent. Softer prices would move flows that are far from the peak. */
export const [SOFT_START, SHARP_START] = [16, 128];
/** Such a descent starts with a link at the peak about e to this power times as hot as a link at the goal. */
const START_CONTRAST = 8;

/** The first sharpness of a descent from `peak` to `goal`. The further the peak has to fall, the softer the start. */
export const sharpnessFor = (peak: number, goal: number): number =>
  peak > goal ? Math.min(SHARP_START, Math.max(SOFT_START, (START_CONTRAST * peak) / (peak - goal))) : SHARP_START;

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
  /**
   * The sharpness doubles once a sweep's excess is below the share `excess / sharpness` of the heat that all traffic
   * pays.
   */
  readonly excess?: number;
  /** The sharpness also doubles after this many sweeps, unless the peak is still falling fast. */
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
export function lowerPeak(
  routing: Routing,
  bound: LowerBound,
  effort: Effort,
  softest = sharpnessFor(routing.prices.peak(), bound.value),
): void {
  const { prices } = routing;
  const { gap, heat, excess: allowedExcess, sweepsPerSharpness, sharpest } = { ...USUAL_EFFORT, ...effort };
  let [peak, fall] = [prices.peak(), 0];
  for (let sharpness = softest; sharpness <= sharpest; sharpness *= 2) {
    for (let sweep = 1; ; sweep++) {
      // Prices are set for a peak lower than the present one by `lead`, which pushes traffic off the fullest links. A
      // peak that still falls after two sweeps has far to go, so the lead is then at least the last fall.
      const lead = Math.max((2 * peak) / sharpness, sweep > 2 ? fall : 0);
      prices.reprice(Math.max(bound.value, peak - Math.min(lead, peak / 2)), sharpness, heat * sharpness * sharpness);
      const excess = routing.sweep(sharpness);
      const lowered = prices.peak();
      fall = peak - lowered;
      peak = lowered;
      if (bound.proves(peak, gap)) return;
      if (fall * sharpness > FAST_FALL * peak) continue;
      if (sweep >= sweepsPerSharpness || excess * sharpness <= allowedExcess * priceOfLoad(prices.load, prices.heat))
        break;
    }
    // No bound can be near a peak that still falls by more than the gap in a sweep.
    if (fall > gap * peak && 2 * sharpness <= sharpest) continue;
    bound.raise(routing, prices, peak, gap);
    if (bound.proves(peak, gap)) return;
  }
}

import type { Routing } from "./descent.ts";
import type { LowerBound } from "./lower-bound.ts";

const SHARPNESS = 32;
const PEAK_HEAT = 256;
const MOST_SWEEPS = 400;
const SWEEPS_PER_PROOF = 8;
/** A full step assumes that each sweep converges, and makes the loads swing when it does not. */
const STEP = 0.3;
/** No link's heat is discounted by more than e to this power, so that one that fills up again soon resists. */
const DEEPEST_DISCOUNT = 8;

/**
 * The exponential method of multipliers, for a bottleneck that is no cut: a mesh in which most links are full at once.
 * There sharp prices all but freeze the traffic. So prices stay soft, and a link that remains below the peak is
 * priced as if it carried less and less, until it has drawn level.
 */
export function levelByMultipliers(routing: Routing, bound: LowerBound, gap: number): void {
  const { prices } = routing;
  const { load, capacity } = prices;
  /** By link, as utilisation. */
  let discount = new Float64Array(load.length);
  const addDiscounts = (sign: number): void =>
    discount.forEach((share, link) => (load[link] += sign * share * capacity[link]));

  for (let sweep = 1; sweep <= MOST_SWEEPS && !bound.proves(prices.peak(), gap); sweep++) {
    addDiscounts(-1);
    prices.reprice(prices.peak(), SHARPNESS, PEAK_HEAT, 0);
    routing.sweep(SHARPNESS);
    addDiscounts(1);

    const peak = prices.peak();
    if (sweep % SWEEPS_PER_PROOF === 0) bound.raise(routing, prices, peak, gap);
    const grown = discount.map((share, link) => share + STEP * (peak - load[link] / capacity[link]));
    const least = grown.reduce((a, b) => Math.min(a, b));
    discount = grown.map((share) => Math.min(share - least, (DEEPEST_DISCOUNT * peak) / SHARPNESS));
  }
}

import type { Routing } from "./descent.ts";
import { priceOfLoad } from "./link-prices.ts";
import type { LowerBound } from "./lower-bound.ts";

/** Soft, so that traffic can still move among links that are all nearly full. */
const SHARPNESS = 16;
/** In hops. So high that the length of paths hardly affects the routing, or the bound drawn from its heat. */
const PEAK_HEAT = 4096;
/**
 * The discounts change once the excess cost of a sweep is below this share of the heat that all traffic pays, or after
 * SWEEPS_PER_STEP sweeps. Changed any sooner, they make the loads oscillate.
 */
const CONVERGED = 0.1 / SHARPNESS;
const SWEEPS_PER_STEP = 4;
/** The share of a link's distance from the peak that one step adds to its discount. At 0.5 large meshes oscillate. */
const STEP = 0.2;
/** A discount divides a link's heat by at most e to this power, so that a link that fills up again soon gets dear. */
const DEEPEST_DISCOUNT = 8;
/** The bound is tried after every so many steps, at most MOST_PROOFS times. */
const STEPS_PER_PROOF = 4;
const MOST_PROOFS = 40;

/**
 * The exponential method of multipliers, for a bottleneck that is no cut: a mesh in which most links are full at once.
 * There sharp prices all but freeze the traffic. So prices stay soft, and a link that remains below the peak is
 * priced as if it carried less and less, until it has drawn level.
 */
export function levelByMultipliers(routing: Routing, bound: LowerBound, gap: number): void {
  const { prices } = routing;
  const { load, capacity, heat } = prices;
  /** By link: how much emptier it is priced than it is, as a share of its capacity. */
  let discount = new Float64Array(load.length);

  const rebalance = (): void => {
    discount.forEach((share, link) => (load[link] -= share * capacity[link]));
    for (let sweep = 0; sweep < SWEEPS_PER_STEP; sweep++) {
      prices.reprice(prices.peak(), SHARPNESS, PEAK_HEAT, 0);
      if (routing.sweep(SHARPNESS) <= CONVERGED * priceOfLoad(load, heat)) break;
    }
    discount.forEach((share, link) => (load[link] += share * capacity[link]));
  };

  for (let proof = 0; proof < MOST_PROOFS && !bound.proves(prices.peak(), gap); proof++) {
    const meanHeat = new Float64Array(load.length);
    for (let step = 0; step < STEPS_PER_PROOF; step++) {
      rebalance();
      heat.forEach((linkHeat, link) => (meanHeat[link] += linkHeat / STEPS_PER_PROOF));
      const peak = prices.peak();
      const grown = discount.map((share, link) => share + STEP * (peak - load[link] / capacity[link]));
      const least = grown.reduce((a, b) => Math.min(a, b));
      discount = grown.map((share) => Math.min(share - least, (DEEPEST_DISCOUNT * peak) / SHARPNESS));
    }
    // The heat swings about the prices that would prove the optimum, so its mean proves more than its last value.
    heat.set(meanHeat);
    bound.raise(routing, prices, prices.peak(), gap);
  }
}

import type { Routing } from "../engine/descent.ts";
import { FIRM_SHARPNESS, priceOfLoad, STRICT_OVERLOAD_COST } from "../engine/link-prices.ts";

/** The first sharpness. It doubles up to FIRM_SHARPNESS. */
const FIRST_SHARPNESS = 8;
/** In hops. */
const SHORTENING_HEAT = 1;
const SWEEPS_PER_SHARPNESS = 8;
/** The sweeps at one sharpness end when one finds less than this share of the total length to save. */
const SHORT_ENOUGH = 0.001;

/**
 * Takes back the detours that the search for the peak tried and the peak does not need. A link at `peak` costs only
 * one hop more here: two flows can then trade places on full links, which high prices would all but freeze.
 */
export function shorten(routing: Routing, peak: number): void {
  const { prices } = routing;
  for (let sharpness = FIRST_SHARPNESS; sharpness <= FIRM_SHARPNESS; sharpness *= 2)
    for (let sweep = 0; sweep < SWEEPS_PER_SHARPNESS; sweep++) {
      prices.reprice(peak, sharpness, SHORTENING_HEAT, STRICT_OVERLOAD_COST);
      if (routing.sweep(sharpness) <= SHORT_ENOUGH * priceOfLoad(prices.load, prices.length)) break;
    }
}

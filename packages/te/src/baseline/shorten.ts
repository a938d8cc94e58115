import type { Routing } from "../engine/descent.ts";
import { priceOfLoad, STRICT_OVERLOAD_COST } from "../engine/link-prices.ts";

/** The sharpness at which a link is held to within about half a percent of the peak. */
export const FIRM = 512;
const SWEEPS_PER_SHARPNESS = 8;
/** The share of the total length that may be left to save. */
const SHORT_ENOUGH = 0.001;

/**
 * Takes back the detours that the search for the peak tried and the peak does not need. A link at `peak` costs only
 * one hop more here: two flows can then trade places on full links, which high prices would all but freeze.
 */
export function shorten(routing: Routing, peak: number): void {
  const { prices } = routing;
  for (let sharpness = 8; sharpness <= FIRM; sharpness *= 2)
    for (let sweep = 0; sweep < SWEEPS_PER_SHARPNESS; sweep++) {
      prices.reprice(peak, sharpness, 1, STRICT_OVERLOAD_COST);
      if (routing.sweep(sharpness) <= SHORT_ENOUGH * priceOfLoad(prices.load, prices.length)) break;
    }
}

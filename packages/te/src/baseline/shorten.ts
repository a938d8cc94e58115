import type { Routing } from "../engine/descent.ts";
import { priceOfLoad, STRICT_OVERLOAD_COST } from "../engine/link-prices.ts";
import type { FlowRouting } from "./flow-routing.ts";

/** The sharpness at which a link is held to within about half a percent of the peak. */
export const FIRM = 512;
const SWEEPS_PER_SHARPNESS = 8;
/** The share of the total length that may be left to save. */
const SHORT_ENOUGH = 0.001;
/** What ending a split may cost, in hops for each Mbit/s of the flow. */
const SPLIT_COST = 0.5;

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

/** Ends the splits that gain next to nothing, smallest flow first: every tunnel costs rules in the switches. */
export function mergeNeedlessSplits(flows: FlowRouting): void {
  const { tunnels, prices, rate } = flows;
  const { paths } = tunnels;
  prices.reprice(prices.peak(), FIRM, 4);
  for (const flow of flows.splitFlows().sort((a, b) => rate[a] - rate[b])) {
    for (let present = paths.pathsOf(flow); present.length > 1; present = paths.pathsOf(flow)) {
      const smallest = present.reduce((a, b) => (paths.rate[b] < paths.rate[a] ? b : a));
      const merges = present
        .filter((other) => other !== smallest)
        .flatMap((other) => [
          [smallest, other],
          [other, smallest],
        ])
        .map(([from, to]) => {
          tunnels.compare(from, to);
          return { from, to, cost: tunnels.move.costOfMoving(prices, paths.rate[from]) };
        });
      const best = merges.reduce((a, b) => (b.cost < a.cost ? b : a));
      if (best.cost > SPLIT_COST * rate[flow]) break;
      tunnels.merge(flow, best.from, best.to);
    }
  }
}

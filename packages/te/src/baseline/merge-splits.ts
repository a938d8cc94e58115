import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import type { FlowRouting } from "./flow-routing.ts";

/** What ending a split may cost, in hops for each Mbit/s of the flow. */
const SPLIT_COST = 0.5;
/** In hops. Well above SPLIT_COST, so that a split that holds the peak down stays. */
const MERGING_HEAT = 4;
/** A tunnel with less than this share of its flow is a sliver: a switch splits a flow in 256ths at the finest. */
export const SLIVER = 1 / 256;
/** The share by which merging slivers may raise the peak. */
const SLIVER_RISE = 0.0002;

/** Ends the splits that gain next to nothing, smallest flow first: every tunnel costs rules in the switches. */
export function mergeNeedlessSplits(flows: FlowRouting): void {
  const { tunnels, prices, rate } = flows;
  const { paths } = tunnels;
  prices.reprice(prices.peak(), FIRM_SHARPNESS, MERGING_HEAT);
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

/** Merges each sliver into a larger tunnel of its flow, if the links of that tunnel have the room. */
export function mergeSlivers(flows: FlowRouting): void {
  const { tunnels, prices, rate } = flows;
  const { paths } = tunnels;
  const ceiling = prices.peak() * (1 + SLIVER_RISE);
  for (const flow of flows.splitFlows())
    for (const sliver of paths.pathsOf(flow)) {
      if (paths.rate[sliver] >= rate[flow] * SLIVER) continue;
      const host = paths.pathsOf(flow).find((other) => {
        tunnels.compare(sliver, other);
        return paths.rate[other] > paths.rate[sliver] && tunnels.move.isHarmless(prices, paths.rate[sliver], ceiling);
      });
      if (host !== undefined) tunnels.merge(flow, sliver, host);
    }
}

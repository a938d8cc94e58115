import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import { NONE } from "../engine/path-tree.ts";
import type { FlowRouting } from "./flow-routing.ts";

/** What ending a split may cost, in hops for each Mbit/s of the flow. */
const SPLIT_COST = 0.5;
/** In hops. Well above SPLIT_COST, so that a split that holds the peak down stays. */
const MERGING_HEAT = 4;
/** A tunnel with less than this share of its flow is a sliver: a switch splits a flow in 256ths at the finest. */
export const SLIVER = 1 / 256;

/** Ends the splits that gain next to nothing, smallest flow first: every tunnel costs rules in the switches. */
export function mergeNeedlessSplits(flows: FlowRouting): void {
  const { tunnels, prices, rate } = flows;
  const { paths } = tunnels;
  prices.reprice(prices.peak(), FIRM_SHARPNESS, MERGING_HEAT);
  for (const flow of flows.splitFlows().sort((a, b) => rate[a] - rate[b]))
    while (paths.next[paths.first[flow]] !== NONE) if (!mergeSmallest(flows, flow)) break;
}

/** Makes the cheapest merge of a flow's smallest tunnel with another, in either direction, if it is cheap enough. */
function mergeSmallest({ tunnels, prices, rate }: FlowRouting, flow: number): boolean {
  const { paths, move } = tunnels;
  const smallest = paths.emptiest(flow);
  // Paths and costs share no list: V8 would make floats of the paths, and then compile the whole engine again.
  let [from, to] = [NONE, NONE];
  let least = SPLIT_COST * rate[flow];
  for (let other = paths.first[flow]; other !== NONE; other = paths.next[other]) {
    if (other === smallest) continue;
    tunnels.compare(smallest, other);
    const onward = move.costOfMoving(prices, paths.rate[smallest]);
    const back = move.costOfMoving(prices, -paths.rate[other]);
    if (Math.min(onward, back) >= least) continue;
    least = Math.min(onward, back);
    from = back < onward ? other : smallest;
    to = back < onward ? smallest : other;
  }
  if (from !== NONE) tunnels.merge(flow, from, to);
  return from !== NONE;
}

/** Merges each sliver into a larger tunnel of its flow, if the links of that tunnel have the room. */
export function mergeSlivers(flows: FlowRouting): void {
  const { tunnels, prices, rate } = flows;
  const { paths } = tunnels;
  const ceiling = prices.peak();
  for (const flow of flows.splitFlows())
    for (let sliver = paths.first[flow], following: number; sliver !== NONE; sliver = following) {
      following = paths.next[sliver];
      if (paths.rate[sliver] >= rate[flow] * SLIVER) continue;
      const host = paths.pathsOf(flow).find((other) => {
        tunnels.compare(sliver, other);
        return paths.rate[other] > paths.rate[sliver] && tunnels.move.isHarmless(prices, paths.rate[sliver], ceiling);
      });
      if (host !== undefined) tunnels.merge(flow, sliver, host);
    }
}

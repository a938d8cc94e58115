// How the switches' figures become a network's demands.
import { MAX_RATE_MBPS, pairKey, peakOf, tableLoads, type PackedBaseline } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import type { MeasuredDemand } from "@sentinel/proto/api";

export const MOST_HEADROOM = 10;

/** Those whose two switches the network still has. */
export function within({ switches }: Network, figures: readonly MeasuredDemand[]): MeasuredDemand[] {
  const names = new Set(switches.map(({ name }) => name));
  return figures.filter(({ ingress, egress }) => names.has(ingress) && names.has(egress));
}

/** Only rates change, and not those that are fixed. A flow that has no demand gets one once it carries traffic. */
export function withMeasuredRates(
  network: Network,
  demands: readonly Demand[],
  figures: readonly MeasuredDemand[],
  headroom = 1,
): Demand[] {
  const byPair = new Map(demands.map((demand) => [pairKey(demand), demand]));
  for (const { ingress, egress, rateMbps: measuredMbps } of within(network, figures)) {
    const pair = pairKey({ ingress, egress });
    const demand = byPair.get(pair);
    const rateMbps = Math.min(MAX_RATE_MBPS, measuredMbps * headroom);
    if (demand ? !demand.fixed : rateMbps > 0)
      byPair.set(pair, { ingress, egress, pinnedTunnels: [], ...demand, rateMbps });
  }
  return [...byPair.values()];
}

/**
 * The most that any link's utilisation differs between two sets of demands on the baseline's routes, as a share of the
 * peak before. Links are the measure because the noise of many small flows cancels on them. Infinite if the routes
 * cannot tell: where there was no traffic, or a flow that changes has no route.
 */
export function changeOnLinks(
  { network, flows }: Pick<PackedBaseline, "network" | "flows">,
  before: readonly Demand[],
  after: readonly Demand[],
): number {
  const nameOf = (at: number): string => network.switches[at].name;
  const pairs = Array.from(flows.flowRate, (_, flow) =>
    pairKey({ ingress: nameOf(flows.flowIngress[flow]), egress: nameOf(flows.flowEgress[flow]) }),
  );
  const [oldRates, newRates] = [before, after].map(
    (demands) => new Map(demands.map((demand) => [pairKey(demand), demand.rateMbps])),
  );
  const routed = new Set(pairs.filter((_, flow) => flows.tunnelStart[flow + 1] > flows.tunnelStart[flow]));
  for (const [pair, rateMbps] of newRates) if (!routed.has(pair) && rateMbps !== oldRates.get(pair)) return Infinity;

  const [oldMbps, newMbps] = [oldRates, newRates].map((rates) =>
    tableLoads(network, { ...flows, flowRate: Float64Array.from(pairs, (pair) => rates.get(pair) ?? 0) }),
  );
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  const changeMbps = newMbps.map((mbps, link) => Math.abs(mbps - oldMbps[link]));
  const change = peakOf(changeMbps, capacityMbps).maxUtilization;
  return change === 0 ? 0 : change / peakOf(oldMbps, capacityMbps).maxUtilization;
}

import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import type { Graph } from "../graph.ts";

function faultIn({ ingress, egress, rateMbps, pinnedTunnels }: Demand, graph: Graph): string | undefined {
  if (ingress === egress) return "starts where it ends";
  if (!(rateMbps >= 0 && rateMbps < Infinity)) return `has the rate ${rateMbps}`;
  if (pinnedTunnels.length === 0) return undefined;
  if (
    !pinnedTunnels.every(({ links }) =>
      graph.isSimplePath(links, graph.switchNamed(ingress), graph.switchNamed(egress)),
    )
  )
    return "pins a tunnel that is not a simple path between the two";
  const weights = pinnedTunnels.flatMap(({ weight }) => weight ?? []);
  const isSplit =
    weights.length === pinnedTunnels.length &&
    weights.every((weight) => weight >= 0 && weight < Infinity) &&
    weights.some((weight) => weight > 0);
  return weights.length === 0 || isSplit ? undefined : "must weight all of its tunnels or none, with a sum above 0";
}

/** Checks the demands, and adds one of no traffic between any two switches with edge prefixes that lack one. */
export function completeDemands(network: Network, graph: Graph, demands: readonly Demand[]): Demand[] {
  const pairOf = (ingress: string, egress: string): number =>
    graph.switchNamed(ingress) * graph.switchCount + graph.switchNamed(egress);
  const pairs = new Set<number>();
  for (const demand of demands) {
    const pair = pairOf(demand.ingress, demand.egress);
    const fault = pairs.has(pair) ? "is given twice" : faultIn(demand, graph);
    if (fault)
      throw new SentinelError("invalid-argument", `the demand from ${demand.ingress} to ${demand.egress} ${fault}`);
    pairs.add(pair);
  }

  const complete = [...demands];
  const edgeSwitches = network.switches.filter(({ edges }) => edges.length > 0).map(({ name }) => name);
  for (const ingress of edgeSwitches)
    for (const egress of edgeSwitches)
      if (ingress !== egress && !pairs.has(pairOf(ingress, egress)))
        complete.push({ ingress, egress, rateMbps: 0, pinnedTunnels: [] });
  return complete;
}

import { sharedBytes, TunnelWriter, type FlowTable } from "@sentinel/model";
import { NONE } from "../engine/path-tree.ts";
import type { DemandTable } from "./demands.ts";
import type { FlowRouting } from "./flow-routing.ts";

/** The routing as it goes into the plan: a flow's tunnels come heaviest first, or in the order in which they were pinned. */
export function describeFlows({ tunnels: { paths }, ownerOf }: FlowRouting, demands: DemandTable): FlowTable {
  const { first, next, start, end, links, rate } = paths;
  const { ingress, egress, rateMbps, pinnedTunnels } = demands;
  const flowPinned = sharedBytes(ownerOf.length);
  for (const flow of pinnedTunnels.keys()) flowPinned[flow] = 1;
  const tunnelsOf = (flow: number): number[] => {
    const all = paths.pathsOf(ownerOf[flow]);
    return flowPinned[flow] === 1 ? all : all.filter((path) => rate[path] > 0).sort((a, b) => rate[b] - rate[a]);
  };
  const hasOnePath = (flow: number): boolean => first[ownerOf[flow]] !== NONE && next[first[ownerOf[flow]]] === NONE;

  const writer = new TunnelWriter(ownerOf.length, paths.pathLimit, paths.liveLinks);
  let lastId = 0;
  const add = (path: number, weight: number): void => writer.addTunnel(++lastId, weight, links, start[path], end[path]);
  for (let flow = 0; flow < ownerOf.length; flow++) {
    if (hasOnePath(flow)) {
      add(first[ownerOf[flow]], 1);
    } else {
      const own = tunnelsOf(flow);
      const pins = pinnedTunnels.get(flow);
      const shares = own.map((path, ordinal) => pins?.[ordinal].weight ?? (rateMbps[flow] > 0 ? rate[path] : 1));
      const total = shares.reduce((sum, share) => sum + share, 0);
      own.forEach((path, ordinal) => add(path, shares[ordinal] / total));
    }
    writer.endFlow();
  }
  return { flowIngress: ingress, flowEgress: egress, flowRate: rateMbps, flowPinned, ...writer.written() };
}

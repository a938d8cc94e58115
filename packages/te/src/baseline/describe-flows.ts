import { sharedBytes, TunnelWriter, type FlowTable } from "@sentinel/model";
import { NONE } from "../engine/path-tree.ts";
import type { DemandTable } from "./demands.ts";
import type { FlowRouting } from "./flow-routing.ts";
import { isPinned, isWeighted } from "./pins.ts";

/** The routing as it goes into the plan: a flow's tunnels come heaviest first, or in the order in which they were pinned. */
export function describeFlows({ tunnels: { paths }, ownerOf }: FlowRouting, demands: DemandTable): FlowTable {
  const { first, next, start, end, links, rate } = paths;
  const { ingress, egress, rateMbps, pins } = demands;
  const flowPinned = sharedBytes(ownerOf.length);
  const writer = new TunnelWriter(ownerOf.length, paths.pathLimit, paths.liveLinks);
  let lastId = 0;
  const add = (path: number, weight: number): void => writer.addTunnel(++lastId, weight, links, start[path], end[path]);

  const addSplit = (flow: number): void => {
    const all = paths.pathsOf(ownerOf[flow]);
    const own = isPinned(pins, flow) ? all : all.filter((path) => rate[path] > 0).sort((a, b) => rate[b] - rate[a]);
    const isFixed = isPinned(pins, flow) && isWeighted(pins, flow);
    const shareOf = (ordinal: number): number =>
      isFixed ? pins.tunnelWeight[pins.tunnelStart[flow] + ordinal] : rateMbps[flow] > 0 ? rate[own[ordinal]] : 1;
    let total = 0;
    for (let ordinal = 0; ordinal < own.length; ordinal++) total += shareOf(ordinal);
    for (let ordinal = 0; ordinal < own.length; ordinal++) add(own[ordinal], shareOf(ordinal) / total);
  };

  for (let flow = 0; flow < ownerOf.length; flow++) {
    if (isPinned(pins, flow)) flowPinned[flow] = 1;
    const path = first[ownerOf[flow]];
    if (path !== NONE && next[path] === NONE) add(path, 1);
    else addSplit(flow);
    writer.endFlow();
  }
  return { flowIngress: ingress, flowEgress: egress, flowRate: rateMbps, flowPinned, ...writer.written() };
}

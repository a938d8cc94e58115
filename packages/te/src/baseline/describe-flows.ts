// The routing as it goes into the plan: a flow's tunnels come heaviest first, or in the order in which they were pinned.
import { sharedBytes, tunnelPass, type Crew, type FlowTable, type TunnelWriter } from "@sentinel/model";
import type { PathColumns } from "../engine/path-sets.ts";
import { NONE } from "../engine/path-tree.ts";
import type { DemandTable } from "./demands.ts";
import type { FlowRouting } from "./flow-routing.ts";
import { isPinned, isWeighted } from "./pins.ts";

interface Routed {
  readonly paths: PathColumns;
  readonly ownerOf: Int32Array;
  readonly demands: DemandTable;
}

/** The paths that become a flow's tunnels, where it does not have exactly one. */
function pathsKept({ paths: { first, next, rate }, ownerOf, demands }: Routed, flow: number): number[] {
  const all = [];
  for (let path = first[ownerOf[flow]]; path !== NONE; path = next[path]) all.push(path);
  return isPinned(demands.pins, flow) ? all : all.filter((path) => rate[path] > 0).sort((a, b) => rate[b] - rate[a]);
}

function addSplit(routed: Routed, flow: number, writer: TunnelWriter): void {
  const { start, end, links, rate } = routed.paths;
  const { rateMbps, pins } = routed.demands;
  const kept = pathsKept(routed, flow);
  const isFixed = isPinned(pins, flow) && isWeighted(pins, flow);
  const shareOf = (ordinal: number): number =>
    isFixed ? pins.tunnelWeight[pins.tunnelStart[flow] + ordinal] : rateMbps[flow] > 0 ? rate[kept[ordinal]] : 1;
  let total = 0;
  for (let ordinal = 0; ordinal < kept.length; ordinal++) total += shareOf(ordinal);
  kept.forEach((path, ordinal) =>
    writer.addTunnel(writer.tunnelCount + 1, shareOf(ordinal) / total, links, start[path], end[path]),
  );
}

export const DESCRIBE_FLOWS = tunnelPass<Routed>("describe flows", {
  measure(routed, part) {
    const { first, next, start, end } = routed.paths;
    let tunnels = 0;
    let hops = 0;
    for (let flow = part.first; flow < part.end; flow++) {
      const path = first[routed.ownerOf[flow]];
      if (path !== NONE && next[path] === NONE) {
        tunnels++;
        hops += end[path] - start[path];
        continue;
      }
      for (const kept of pathsKept(routed, flow)) {
        tunnels++;
        hops += end[kept] - start[kept];
      }
    }
    return { tunnels, hops };
  },
  write(routed, part, writer) {
    const { first, next, start, end, links } = routed.paths;
    for (let flow = part.first; flow < part.end; flow++) {
      const path = first[routed.ownerOf[flow]];
      if (path !== NONE && next[path] === NONE)
        writer.addTunnel(writer.tunnelCount + 1, 1, links, start[path], end[path]);
      else addSplit(routed, flow, writer);
      writer.endFlow();
    }
  },
});

export function describeFlows({ tunnels, ownerOf }: FlowRouting, demands: DemandTable, crew: Crew): FlowTable {
  const { ingress, egress, rateMbps, pins } = demands;
  const flowPinned = sharedBytes(ownerOf.length);
  for (let flow = 0; pins && flow < ownerOf.length; flow++) flowPinned[flow] = +isPinned(pins, flow);
  const columns = DESCRIBE_FLOWS.run(crew, { paths: tunnels.paths.columns(), ownerOf, demands }, ownerOf.length);
  return { flowIngress: ingress, flowEgress: egress, flowRate: rateMbps, flowPinned, ...columns };
}

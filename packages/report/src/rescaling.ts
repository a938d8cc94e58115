// The rival that a report shows beside the plan. It has tunnels of its own, as in `sentinel compare`: the plan's are not
// chosen to survive without backups.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { peakOf, TableWalk, tunnelsOf, type Down, type FlowTable } from "@sentinel/model";
import type { Network, PinnedTunnel } from "@sentinel/proto";
import { disjointTable, rescaled } from "@sentinel/schemes/rescaling";
import type { DemandTable } from "@sentinel/te";
import type { Changes, Report, ReportFailure } from "./model.ts";
import { packNow } from "./packer.ts";
import { Utilizations } from "./utilizations.ts";

/** With fewer flows, starting a thread takes longer than the work. */
const FLOWS_FOR_THREAD = 5000;
/** The command's build puts the bundle of rescaling-thread.ts beside that of this file. */
const THREAD_FILE = "./rescaling-thread.js";

export interface RescalingInput {
  readonly network: Network;
  /** The plan's. */
  readonly flows: FlowTable;
  readonly cases: readonly Down[];
}

export interface Rescaling {
  readonly baseline: Report["rescalingBaseline"];
  readonly cases: readonly ReportFailure["rescaling"][];
}

/** `demandsOf` for a table. */
function demandsIn(flows: FlowTable): DemandTable {
  const pinnedTunnels = new Map<number, PinnedTunnel[]>();
  flows.flowPinned.forEach((isPinned, flow) => isPinned && pinnedTunnels.set(flow, tunnelsOf(flows, flow)));
  return { ingress: flows.flowIngress, egress: flows.flowEgress, rateMbps: flows.flowRate, pinnedTunnels };
}

function weightsIn(walk: TableWalk, capacityMbps: Float64Array): (flow: number) => number[] | undefined {
  const { tunnelStart, tunnelWeight, linkStart, links } = walk.flows;
  const widthOf = (tunnel: number): number => {
    let width = Infinity;
    for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++)
      width = Math.min(width, capacityMbps[links[hop]]);
    return width;
  };
  return (flow) =>
    rescaled(
      tunnelStart[flow + 1] - tunnelStart[flow],
      (ordinal) => !walk.isBroken(tunnelStart[flow] + ordinal),
      (ordinal) => tunnelWeight[tunnelStart[flow] + ordinal],
      (ordinal) => widthOf(tunnelStart[flow] + ordinal),
    );
}

export function rescalingOf({ network, flows, cases }: RescalingInput): Rescaling {
  const walk = new TableWalk(network, disjointTable(network, demandsIn(flows), {}));
  const utilizations = new Utilizations(network, walk);
  const weightsOf = weightsIn(walk, utilizations.capacityMbps);
  return {
    baseline: utilizations.baseline,
    cases: cases.map((down, position) => {
      walk.fail(down.links);
      const { loadMbps, lostMbps } = walk.traffic(walk.affected, weightsOf);
      const { maxUtilization: peak, peakLink } = peakOf(loadMbps, utilizations.capacityMbps);
      return { peak, peakLink, lostMbps, changes: packNow<Changes>(utilizations.changesIn(position, loadMbps)) };
    }),
  };
}

/** It is half of the work on a large report, so it goes on beside the rest. */
export async function startRescaling(input: RescalingInput): Promise<Rescaling> {
  if (input.flows.flowRate.length < FLOWS_FOR_THREAD) return rescalingOf(input);
  const thread = new Worker(new URL(THREAD_FILE, import.meta.url), { workerData: input });
  return ((await once(thread, "message")) as [Rescaling])[0];
}

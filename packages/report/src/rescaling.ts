// The rival that a report shows beside the plan. It has tunnels of its own, as in `sentinel compare`: the plan's are not
// chosen to survive without backups.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { isOverloaded, Judge, peakOf, TableWalk, tunnelsOf, verdictIn, Walk } from "@sentinel/model";
import type { Failed, FlowTable, PlanOptions } from "@sentinel/model";
import type { Network, PinnedTunnel, Verdict } from "@sentinel/proto";
import { disjointTable, rescaled } from "@sentinel/schemes/rescaling";
import { packPins, type DemandTable } from "@sentinel/te";
import type { Report, ReportFailure } from "./model.ts";
import { pack } from "./pack.ts";
import { Utilizations } from "./utilizations.ts";

/** With fewer flows, starting a thread takes longer than the work. */
const FLOWS_FOR_THREAD = 5000;
/** The command's build puts the bundle of rescaling-thread.ts beside that of this file. */
const THREAD_FILE = "./rescaling-thread.js";

export interface RescalingInput {
  readonly network: Network;
  /** The plan's. */
  readonly flows: FlowTable;
  readonly options: PlanOptions;
}

export interface Rescaling {
  readonly baseline: Report["rescalingBaseline"];
  readonly cases: readonly ReportFailure["rescaling"][];
}

/** `demandsOf` for a table. */
function demandsIn(flows: FlowTable): DemandTable {
  const pinnedTunnels = new Map<number, PinnedTunnel[]>();
  flows.flowPinned.forEach((isPinned, flow) => isPinned && pinnedTunnels.set(flow, tunnelsOf(flows, flow)));
  const pins = packPins(flows.flowRate.length, pinnedTunnels);
  return { ingress: flows.flowIngress, egress: flows.flowEgress, rateMbps: flows.flowRate, pins };
}

function weightsIn(walk: TableWalk, capacityMbps: Float64Array): (flow: number) => number[] | undefined {
  const { tunnelStart, tunnelWeight, linkStart, links } = walk.flows;
  const widthOf = (tunnel: number): number => {
    let width = Infinity;
    for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++)
      width = Math.min(width, capacityMbps[links[hop]]);
    return width;
  };
  const isWhole = (tunnel: number): boolean => !walk.isBroken(tunnel);
  const weightOf = (tunnel: number): number => tunnelWeight[tunnel];
  return (flow) => rescaled(tunnelStart[flow], tunnelStart[flow + 1], isWhole, weightOf, widthOf);
}

export const rescalingFlowsOf = ({ network, flows, options }: RescalingInput): FlowTable =>
  disjointTable(network, demandsIn(flows), options);

/** Finding them is half of the work on a large report, so it goes on beside the rest. */
export async function startRescalingFlows(input: RescalingInput): Promise<FlowTable> {
  if (input.flows.flowRate.length < FLOWS_FOR_THREAD) return rescalingFlowsOf(input);
  const thread = new Worker(new URL(THREAD_FILE, import.meta.url), { workerData: input });
  return ((await once(thread, "message")) as [FlowTable])[0];
}

/** `flows` are those of rescaling. */
export function rescalingOf(network: Network, flows: FlowTable, cases: readonly Failed[]): Rescaling {
  const walk = new TableWalk(network, flows);
  const utilizations = new Utilizations(network, walk);
  const weightsOf = weightsIn(walk, utilizations.capacityMbps);
  const judge = new Judge(network, flows);
  const harmless = { ...verdictIn(judge.baseline()), congestionMbps: 0 };
  const verdictOn = (failed: Failed): Verdict => {
    const reweights = walk.affected.flatMap((flow) => {
      const weights = weightsOf(flow);
      return weights ? { flow, weights } : [];
    });
    return verdictIn(judge.follow(failed, new Walk([{ links: failed.links, backups: [] }], { reweights })));
  };
  return {
    baseline: utilizations.baseline,
    cases: cases.map((down, position) => {
      walk.fail(down.links);
      const { loadMbps, lostMbps } = walk.traffic(weightsOf);
      const { maxUtilization: peak, peakLink } = peakOf(loadMbps, utilizations.capacityMbps);
      const verdict = lostMbps > 0 || isOverloaded(peak) ? verdictOn(down) : harmless;
      return { peak, peakLink, verdict, changes: pack(utilizations.changesIn(position, loadMbps)) };
    }),
  };
}

import { packFlows, peakOf, sharedInts, tableLoads, withTunnels } from "@sentinel/model";
import type { FlowTable, PlanOptions } from "@sentinel/model";
import type { Baseline, Flow, Network, Reweight, Tunnel } from "@sentinel/proto";
import { settingsFrom, type Settings } from "../options.ts";
import type { FlatBackups } from "../risk/backup-table.ts";

/**
 * A baseline in flat arrays, with the flows that cross each link. It is plain data whose bulk is in shared memory, so
 * a thread can be sent it at next to no cost. Its fields are the solver's own business and may change in any release.
 */
export interface BaselineIndex extends FlowTable {
  readonly network: Network;
  readonly settings: Settings;
  readonly baselinePeak: number;
  /** No routing of all traffic, on any paths, has a lower peak. 0 if that is not known. */
  readonly baselineBound: number;
  readonly loadMbps: Float64Array;
  /** By link: the flows with a weighted tunnel on it, in their order. */
  readonly crossingStart: Int32Array;
  readonly crossingFlow: Int32Array;

  /** Only in an index for the rounds that build on the circuits' cases. */
  readonly backups?: FlatBackups;
  /** Likewise, by circuit. */
  readonly reweights?: ReadonlyMap<string, readonly Reweight[]>;
}

interface Routes<Flows> {
  readonly network: Network;
  readonly flows: Flows;
  /** Its bound spares most cases a proof of their own. */
  readonly baseline?: Baseline;
}

export const flowsWithTraffic = ({ flowRate, tunnelStart }: BaselineIndex): number[] =>
  [...flowRate.keys()].filter((flow) => flowRate[flow] > 0 && tunnelStart[flow + 1] > tunnelStart[flow]);

/** Prepares a baseline, such as that of a plan, for `solveCase`. */
export function indexBaseline(routes: Routes<readonly Flow[]>, options: PlanOptions = {}): BaselineIndex {
  return indexTable({ ...routes, flows: packFlows(routes.network, routes.flows) }, options);
}

/** The same for flows that are a table already. */
export function indexTable({ network, flows, baseline }: Routes<FlowTable>, options: PlanOptions = {}): BaselineIndex {
  const loadMbps = tableLoads(network, flows);
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  return {
    network,
    settings: settingsFrom(options),
    // A baseline's bound keeps flows on their pins, and a failure may take them off.
    baselineBound: baseline && !flows.flowPinned.includes(1) ? baseline.lowerBound : 0,
    baselinePeak: peakOf(loadMbps, capacityMbps).maxUtilization,
    loadMbps,
    ...flows,
    ...crossingsOf(network.links.length, flows),
  };
}

/**
 * The index of a later round, in which some flows have gained spares or splits. Neither changes a load or a crossing.
 * Given `circuits`, it serves only their cases, and is quicker to make.
 */
export function indexForRound(
  index: BaselineIndex,
  changed: ReadonlyMap<number, readonly Tunnel[]>,
  options: PlanOptions,
  circuits?: readonly string[],
): BaselineIndex {
  const isNeeded = circuits && changed.size > 0 ? flowsOn(index, new Set(circuits)) : undefined;
  return { ...index, ...withTunnels(index, changed, isNeeded), settings: settingsFrom(options) };
}

/** By flow: whether it crosses one of the circuits. */
function flowsOn(
  { network, flowRate, crossingStart, crossingFlow }: BaselineIndex,
  circuits: ReadonlySet<string>,
): Uint8Array {
  const crosses = new Uint8Array(flowRate.length);
  network.links.forEach(({ circuit }, link) => {
    if (!circuits.has(circuit)) return;
    for (let slot = crossingStart[link]; slot < crossingStart[link + 1]; slot++) crosses[crossingFlow[slot]] = 1;
  });
  return crosses;
}

function crossingsOf(linkCount: number, flows: FlowTable): Pick<BaselineIndex, "crossingStart" | "crossingFlow"> {
  const crossingStart = sharedInts(linkCount + 1);
  listCrossings(flows, crossingStart.subarray(1), undefined);
  for (let link = 0; link < linkCount; link++) crossingStart[link + 1] += crossingStart[link];
  const crossingFlow = sharedInts(crossingStart[linkCount]);
  listCrossings(flows, crossingStart.slice(), crossingFlow);
  return { crossingStart, crossingFlow };
}

/** Advances `slot[link]` for each flow that crosses the link, and writes the flow there if `into` is given. */
function listCrossings(flows: FlowTable, slot: Int32Array, into: Int32Array | undefined): void {
  const { tunnelStart, tunnelWeight, linkStart, links } = flows;
  const lastFlow = new Int32Array(slot.length).fill(-1);
  for (let flow = 0; flow < flows.flowRate.length; flow++)
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      if (tunnelWeight[tunnel] === 0) continue;
      for (let hop = linkStart[tunnel], end = linkStart[tunnel + 1]; hop < end; hop++) {
        const link = links[hop];
        if (lastFlow[link] === flow) continue;
        lastFlow[link] = flow;
        const at = slot[link]++;
        if (into) into[at] = flow;
      }
    }
}

import { ALONE, crossingsOf, packFlows, peakOf, sharedBytes, tableLoads, withTunnels } from "@sentinel/model";
import type { Crossings, FlowTable, PlanOptions } from "@sentinel/model";
import type { Baseline, Flow, Network, Reweight, Tunnel } from "@sentinel/proto";
import { clearDust } from "../engine/link-prices.ts";
import { settingsFrom, type Settings } from "../options.ts";
import type { FlatBackups } from "../risk/backup-table.ts";

/**
 * A baseline in flat arrays, with the flows that cross each link. It is plain data whose bulk is in shared memory, so
 * a thread can be sent it at next to no cost. Its fields are the solver's own business and may change in any release.
 */
export interface BaselineIndex extends FlowTable, Crossings {
  readonly network: Network;
  readonly settings: Settings;
  readonly baselinePeak: number;
  /** No routing of all traffic, on any paths, has a lower peak. 0 if that is not known. */
  readonly baselineBound: number;
  readonly loadMbps: Float64Array;
  /** At most so many tunnels are not the first of their flow. */
  readonly laterTunnels: number;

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

/** Writes the baseline's load on each link, less that of these flows. */
export function writeLoadWithout(index: BaselineIndex, flows: Iterable<number>, load: Float64Array): void {
  load.set(index.loadMbps);
  for (const flow of flows) takeOff(index, flow, load);
  clearDust(load, index.loadMbps);
}

function takeOff(index: BaselineIndex, flow: number, load: Float64Array): void {
  const { tunnelStart, tunnelWeight, flowRate, linkStart, links } = index;
  for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
    const rate = flowRate[flow] * tunnelWeight[tunnel];
    for (let hop = linkStart[tunnel], end = linkStart[tunnel + 1]; hop < end; hop++) load[links[hop]] -= rate;
  }
}

/** Prepares a baseline, such as that of a plan, for `solveCase`. */
export function indexBaseline(routes: Routes<readonly Flow[]>, options: PlanOptions = {}): BaselineIndex {
  return indexTable({ ...routes, flows: packFlows(routes.network, routes.flows) }, options);
}

/** The same for flows that are a table already. */
export function indexTable(
  { network, flows, baseline }: Routes<FlowTable>,
  options: PlanOptions = {},
  crew = ALONE,
): BaselineIndex {
  const loadMbps = tableLoads(network, flows);
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  return shapedAlike({
    network,
    settings: settingsFrom(options),
    // A baseline's bound keeps flows on their pins, and a failure may take them off.
    baselineBound: baseline && !flows.flowPinned.includes(1) ? baseline.lowerBound : 0,
    baselinePeak: peakOf(loadMbps, capacityMbps).maxUtilization,
    loadMbps,
    laterTunnels: countLaterTunnels(flows),
    ...flows,
    ...crossingsOf(network.links.length, flows, crew),
  });
}

/** A spread would give each index a shape of its own, and V8 would compile the solver again for each. */
const shapedAlike = (index: BaselineIndex): BaselineIndex => Object.assign({}, index);

function countLaterTunnels({ flowRate, tunnelStart, tunnelId }: FlowTable): number {
  let count = tunnelId.length;
  for (let flow = 0; flow < flowRate.length; flow++) if (tunnelStart[flow + 1] > tunnelStart[flow]) count--;
  return count;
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
  crew = ALONE,
): BaselineIndex {
  const isNeeded = circuits && changed.size > 0 ? flowsOn(index, new Set(circuits)) : undefined;
  let { laterTunnels } = index;
  for (const tunnels of changed.values()) laterTunnels += tunnels.length;
  const flows = withTunnels(index, changed, isNeeded, crew);
  return shapedAlike({ ...index, ...flows, laterTunnels, settings: settingsFrom(options) });
}

/** By flow: whether it crosses one of the circuits. */
function flowsOn(
  { network, flowRate, crossingStart, crossingFlow }: BaselineIndex,
  circuits: ReadonlySet<string>,
): Uint8Array {
  const crosses = sharedBytes(flowRate.length);
  network.links.forEach(({ circuit }, link) => {
    if (!circuits.has(circuit)) return;
    for (let slot = crossingStart[link]; slot < crossingStart[link + 1]; slot++) crosses[crossingFlow[slot]] = 1;
  });
  return crosses;
}

import { baselineLoads, peakOf, type PlanOptions } from "@sentinel/model";
import type { Flow, Network, Reweight } from "@sentinel/proto";
import { Graph } from "../graph.ts";
import { settingsFrom, type Settings } from "../options.ts";
import type { FlatBackups } from "../risk/backup-table.ts";

/**
 * A baseline in flat arrays, with the tunnels that cross each link. It is plain data, so it can be sent to a worker
 * thread at the cost of a copy. Its fields are the solver's own business and may change in any release.
 *
 * Tunnels are numbered flow by flow. The items of `x` run from `start[x]` up to, but without, `start[x + 1]`.
 */
export interface BaselineIndex {
  readonly network: Network;
  readonly settings: Settings;
  readonly baselinePeak: number;
  readonly loadMbps: Float64Array;

  readonly flowRate: Float64Array;
  readonly flowEgress: Int32Array;
  readonly flowPinned: Uint8Array;
  /** By flow. */
  readonly tunnelStart: Int32Array;

  readonly tunnelFlow: Int32Array;
  readonly tunnelId: Uint32Array;
  readonly tunnelWeight: Float64Array;
  /** By tunnel, into `links`. */
  readonly linkStart: Int32Array;
  readonly links: Int32Array;

  /** By link: the weighted tunnels that cross it, largest first. */
  readonly crossingStart: Int32Array;
  readonly crossingTunnel: Int32Array;

  /** Only in an index for the rounds that build on the circuits' cases. */
  readonly backups?: FlatBackups;
  /** Likewise, by circuit. */
  readonly reweights?: ReadonlyMap<string, readonly Reweight[]>;
}

export const flowsWithTraffic = ({ flowRate, tunnelStart }: BaselineIndex): number[] =>
  [...flowRate.keys()].filter((flow) => flowRate[flow] > 0 && tunnelStart[flow + 1] > tunnelStart[flow]);

/** Prepares a baseline, such as that of a plan, for `solveCase`. */
export function indexBaseline(
  { network, flows }: { readonly network: Network; readonly flows: readonly Flow[] },
  options: PlanOptions = {},
): BaselineIndex {
  const graph = new Graph(network);
  let tunnelCount = 0;
  let hopCount = 0;
  for (const { tunnels } of flows) {
    tunnelCount += tunnels.length;
    for (const { links } of tunnels) hopCount += links.length;
  }

  const byFlow = {
    flowRate: new Float64Array(flows.length),
    flowPinned: new Uint8Array(flows.length),
    flowEgress: new Int32Array(flows.length),
    tunnelStart: new Int32Array(flows.length + 1),
  };
  const byTunnel = {
    tunnelFlow: new Int32Array(tunnelCount),
    tunnelId: new Uint32Array(tunnelCount),
    tunnelWeight: new Float64Array(tunnelCount),
    linkStart: new Int32Array(tunnelCount + 1),
    links: new Int32Array(hopCount),
  };
  const tunnelRate = new Float64Array(tunnelCount);
  let tunnel = 0;
  let hop = 0;
  flows.forEach(({ egress, rateMbps, tunnels, pinned }, flow) => {
    byFlow.flowRate[flow] = rateMbps;
    byFlow.flowPinned[flow] = +pinned;
    byFlow.flowEgress[flow] = graph.switchNamed(egress);
    for (const { id, links, weight } of tunnels) {
      byTunnel.tunnelFlow[tunnel] = flow;
      byTunnel.tunnelId[tunnel] = id;
      byTunnel.tunnelWeight[tunnel] = weight;
      tunnelRate[tunnel] = rateMbps * weight;
      for (const link of links) byTunnel.links[hop++] = link;
      byTunnel.linkStart[++tunnel] = hop;
    }
    byFlow.tunnelStart[flow + 1] = tunnel;
  });

  const loadMbps = baselineLoads(network, flows);
  return {
    network,
    settings: settingsFrom(options),
    baselinePeak: peakOf(loadMbps, graph.capacityMbps).maxUtilization,
    loadMbps,
    ...byFlow,
    ...byTunnel,
    ...crossingsOf(graph.linkCount, byTunnel, tunnelRate),
  };
}

function crossingsOf(
  linkCount: number,
  { tunnelWeight, linkStart, links }: Pick<BaselineIndex, "tunnelWeight" | "linkStart" | "links">,
  tunnelRate: Float64Array,
): Pick<BaselineIndex, "crossingStart" | "crossingTunnel"> {
  const weighted: number[] = [];
  const crossingStart = new Int32Array(linkCount + 1);
  tunnelWeight.forEach((weight, tunnel) => {
    if (weight === 0) return;
    weighted.push(tunnel);
    for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++) crossingStart[links[hop] + 1]++;
  });
  for (let link = 0; link < linkCount; link++) crossingStart[link + 1] += crossingStart[link];

  const crossingTunnel = new Int32Array(crossingStart[linkCount]);
  const filled = crossingStart.slice();
  weighted
    .sort((a, b) => tunnelRate[b] - tunnelRate[a])
    .forEach((tunnel) => {
      for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++)
        crossingTunnel[filled[links[hop]]++] = tunnel;
    });
  return { crossingStart, crossingTunnel };
}

// A fresh optimum can differ widely from the last for no gain. This starts from the old routes, and hands flows over to
// their fresh ones only until the result is as good. At worst it hands over all, so it always gets there.
import { packFlows, peakOf, tableLoads, tunnelsOf, withTunnels } from "@sentinel/model";
import type { FlowTable, RoutedNetwork } from "@sentinel/model";
import type { Tunnel } from "@sentinel/proto";
import type { Graph } from "../graph.ts";
import { EarlierRoutes, type Routes } from "./earlier-routes.ts";

const UTILIZATION_SLACK = 0.005;
export const LENGTH_SLACK = 0.01;
/** Of the flows that crowd a link, so many of the largest are weighed for a handover. */
const CHOICES = 16;

/** A flow whose old route differs from its fresh one. */
interface Holdout {
  readonly flow: number;
  readonly tunnels: Tunnel[];
  /** By link: what the old route puts there beyond the fresh one, in Mbit/s. */
  readonly excess: Map<number, number>;
  isKept: boolean;
}

/** How many flows have the tunnels and weights that they had before. */
export function countKept(now: Routes, previous: Routes): number {
  const earlier = new EarlierRoutes(now, previous);
  let count = 0;
  for (let flow = 0; flow < now.flows.flowRate.length; flow++) if (earlier.isUnchanged(flow, now.flows)) count++;
  return count;
}

type RouteObjects = Pick<RoutedNetwork, "network" | "flows">;

/** `countKept` for flows that are objects. */
export function countUnchanged(now: RouteObjects, previous: RouteObjects): number {
  const packed = ({ network, flows }: RouteObjects): Routes => ({ network, flows: packFlows(network, flows) });
  return countKept(packed(now), packed(previous));
}

export function keepRoutes(graph: Graph, fresh: Routes, previous: Routes): FlowTable {
  const holdouts = findHoldouts(fresh.flows, new EarlierRoutes(fresh, previous));
  const freshLoadMbps = tableLoads(fresh.network, fresh.flows);
  handOverLongRoutes(graph, holdouts, freshLoadMbps);
  handOverOnFullLinks(graph, holdouts, freshLoadMbps);

  const kept = new Map(holdouts.filter(({ isKept }) => isKept).map(({ flow, tunnels }) => [flow, tunnels]));
  const flows = withTunnels(fresh.flows, kept);
  return { ...flows, tunnelId: flows.tunnelId.map((_, tunnel) => tunnel + 1) };
}

function findHoldouts(fresh: FlowTable, earlier: EarlierRoutes): Holdout[] {
  const holdouts: Holdout[] = [];
  fresh.flowRate.forEach((rateMbps, flow) => {
    if (fresh.flowPinned[flow] === 1 || rateMbps === 0 || earlier.isUnchanged(flow, fresh)) return;
    if (!earlier.isWhole(flow)) return;
    const tunnels = earlier.tunnelsOf(flow);
    const excess = new Map<number, number>();
    for (const [route, sign] of [[tunnels, 1] as const, [tunnelsOf(fresh, flow), -1] as const])
      for (const { links, weight } of route)
        for (const link of links) excess.set(link, (excess.get(link) ?? 0) + sign * weight * rateMbps);
    holdouts.push({ flow, tunnels, excess, isKept: true });
  });
  return holdouts;
}

function handOverLongRoutes({ length }: Graph, holdouts: readonly Holdout[], freshLoadMbps: Float64Array): void {
  const lengthOf = (loads: Iterable<[number, number]>): number =>
    [...loads].reduce((sum, [link, mbps]) => sum + mbps * length[link], 0);
  const longestFirst = holdouts
    .map((holdout) => ({ holdout, extra: lengthOf(holdout.excess) }))
    .sort((a, b) => b.extra - a.extra);
  let tooLong =
    longestFirst.reduce((sum, { extra }) => sum + extra, 0) - LENGTH_SLACK * lengthOf(freshLoadMbps.entries());
  for (const { holdout, extra } of longestFirst) {
    if (tooLong <= 0) return;
    holdout.isKept = false;
    tooLong -= extra;
  }
}

function handOverOnFullLinks({ capacityMbps }: Graph, holdouts: readonly Holdout[], freshLoadMbps: Float64Array): void {
  // Where the peak is an overload, no other link may be overloaded for it.
  const level = Math.min(1, peakOf(freshLoadMbps, capacityMbps).maxUtilization);
  const roomMbps = freshLoadMbps.map(
    (mbps, link) => Math.max(mbps, level * capacityMbps[link]) * (1 + UTILIZATION_SLACK) - mbps,
  );
  const culprits = Array.from(roomMbps, (): { holdout: Holdout; mbps: number }[] => []);
  const candidates = holdouts.filter(({ isKept }) => isKept);
  for (const holdout of candidates)
    for (const [link, mbps] of holdout.excess) {
      roomMbps[link] -= mbps;
      if (mbps > 0) culprits[link].push({ holdout, mbps });
    }
  for (const each of culprits) each.sort((a, b) => a.mbps - b.mbps);

  /** By how much a handover lessens what all links carry beyond their room. */
  const reliefOf = ({ excess }: Holdout): number => {
    let relief = 0;
    for (const [link, mbps] of excess)
      relief += (Math.min(0, roomMbps[link] + mbps) - Math.min(0, roomMbps[link])) / capacityMbps[link];
    return relief;
  };
  const crowded = (): number => roomMbps.findIndex((mbps, link) => mbps < 0 && culprits[link].length > 0);
  for (let link = crowded(); link >= 0; link = crowded()) {
    culprits[link] = culprits[link].filter(({ holdout }) => holdout.isKept);
    const choices = culprits[link].slice(-CHOICES).map(({ holdout }) => holdout);
    if (choices.length === 0) continue;
    const reliefs = choices.map(reliefOf);
    const holdout = choices[reliefs.indexOf(Math.max(...reliefs))];
    for (const [other, mbps] of holdout.excess) roomMbps[other] += mbps;
    holdout.isKept = false;
  }
  takeBack(candidates, roomMbps);
}

/** Later handovers can make room for a flow that was handed over before them. */
function takeBack(holdouts: readonly Holdout[], roomMbps: Float64Array): void {
  for (const holdout of holdouts) {
    if (holdout.isKept || [...holdout.excess].some(([link, mbps]) => mbps > 0 && mbps > roomMbps[link])) continue;
    for (const [link, mbps] of holdout.excess) roomMbps[link] -= mbps;
    holdout.isKept = true;
  }
}

// A fresh optimum can differ widely from the last for no gain. This starts from the old routes, and hands flows over to
// their fresh ones only until the result is as good. At worst it hands over all, so it always gets there.
import { baselineLoads, pairKey, peakOf } from "@sentinel/model";
import type { Flow, Link, Network, Tunnel } from "@sentinel/proto";
import type { Graph } from "../graph.ts";

const UTILIZATION_SLACK = 0.005;
const LENGTH_SLACK = 0.01;

interface Routes {
  readonly network: Network;
  readonly flows: readonly Flow[];
}

/** A flow whose old route differs from its fresh one. */
interface Holdout {
  readonly flow: number;
  readonly tunnels: Tunnel[];
  /** By link: what the old route puts there beyond the fresh one, in Mbit/s. */
  readonly excess: Map<number, number>;
  isKept: boolean;
}

const linkKey = ({ circuit, from, to }: Link): string => `${circuit}\n${from}\n${to}`;

const isSameRoute = (a: readonly Tunnel[], b: readonly Tunnel[]): boolean =>
  a.length === b.length &&
  a.every(({ weight, links }, at) => weight === b[at].weight && links.join() === b[at].links.join());

/** By flow of `now`: its earlier tunnels in today's link positions, if all of their links are still there. */
function earlierTunnels(now: Routes, previous: Routes): (Tunnel[] | undefined)[] {
  const positions = new Map(now.network.links.map((link, position) => [linkKey(link), position]));
  const renumbered = previous.network.links.map((link) => positions.get(linkKey(link)) ?? -1);
  const byPair = new Map(previous.flows.map((flow) => [pairKey(flow), flow]));
  return now.flows.map((flow) => {
    const earlier = byPair.get(pairKey(flow));
    if (earlier?.pinned !== flow.pinned) return undefined;
    const tunnels = earlier.tunnels.map((tunnel) => ({
      ...tunnel,
      links: tunnel.links.map((link) => renumbered[link]),
    }));
    return tunnels.some(({ links }) => links.includes(-1)) ? undefined : tunnels;
  });
}

/** How many flows have the tunnels and weights that they had before. */
export function countUnchanged(now: Routes, previous: Routes): number {
  return earlierTunnels(now, previous).filter(
    (tunnels, flow) => tunnels && isSameRoute(tunnels, now.flows[flow].tunnels),
  ).length;
}

export function keepRoutes(graph: Graph, fresh: Routes, previous: Routes): Flow[] {
  const holdouts = earlierTunnels(fresh, previous).flatMap((tunnels, flow): Holdout[] => {
    const { pinned, rateMbps, tunnels: freshTunnels } = fresh.flows[flow];
    if (!tunnels?.length || pinned || rateMbps === 0 || isSameRoute(tunnels, freshTunnels)) return [];
    const excess = new Map<number, number>();
    for (const [route, sign] of [[tunnels, 1] as const, [freshTunnels, -1] as const])
      for (const { links, weight } of route)
        for (const link of links) excess.set(link, (excess.get(link) ?? 0) + sign * weight * rateMbps);
    return [{ flow, tunnels, excess, isKept: true }];
  });

  const freshLoadMbps = baselineLoads(fresh.network, fresh.flows);
  handOverLongRoutes(graph, holdouts, freshLoadMbps);
  handOverOnFullLinks(graph, holdouts, freshLoadMbps);

  const kept = new Map(holdouts.flatMap(({ flow, tunnels, isKept }) => (isKept ? [[flow, tunnels] as const] : [])));
  let lastId = 0;
  return fresh.flows.map((flow, position) => ({
    ...flow,
    tunnels: (kept.get(position) ?? flow.tunnels).map((tunnel) => ({ ...tunnel, id: ++lastId })),
  }));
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
  for (const holdout of holdouts.filter(({ isKept }) => isKept))
    for (const [link, mbps] of holdout.excess) {
      roomMbps[link] -= mbps;
      if (mbps > 0) culprits[link].push({ holdout, mbps });
    }
  for (const each of culprits) each.sort((a, b) => a.mbps - b.mbps);

  const crowded = (): number => roomMbps.findIndex((mbps, link) => mbps < 0 && culprits[link].length > 0);
  for (let link = crowded(); link >= 0; link = crowded()) {
    // The least that is enough disturbs other links least; failing that, the most.
    const enough = culprits[link].findIndex(({ mbps }) => mbps >= -roomMbps[link]);
    const [{ holdout }] = culprits[link].splice(enough, 1);
    if (holdout.isKept) for (const [other, mbps] of holdout.excess) roomMbps[other] += mbps;
    holdout.isKept = false;
  }
}

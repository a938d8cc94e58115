import type { Baseline, Demand, Flow, Network, Tunnel } from "@sentinel/proto";
import { lowerPeak, type Effort } from "../engine/descent.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import { Graph } from "../graph.ts";
import { baselineLoads, peakOf } from "../loads.ts";
import type { Settings } from "../options.ts";
import { completeDemands } from "./demands.ts";
import { FlowRouting } from "./flow-routing.ts";
import { LimitedRouting } from "./limited-routing.ts";
import { mergeNeedlessSplits, mergeSlivers } from "./merge-splits.ts";
import { FIRM, shorten } from "./shorten.ts";
import { untangle } from "./untangle.ts";

/** Enough to prove most networks. For the others it need only come close, as more follows. */
const SEARCH: Effort = { gap: 0.001, heat: 1 / 16, excess: 1, sweepsPerSharpness: 10, sharpest: 256 };
const TIGHTEN: Effort = { ...SEARCH, sweepsPerSharpness: 3, sharpest: 2048 };
/** Where that leaves a wider gap than this, the bottleneck is no cut and needs a slower method. */
const MESH_GAP = 0.002;
/** If the limits on tunnels raise the peak by more than this, the search is made again under them. */
const HARMLESS_RISE = 0.01;

/** Tunnels and weights that minimise the peak utilisation, and then the length of the paths. */
export function routeBaseline(
  network: Network,
  offered: readonly Demand[],
  settings: Settings,
): { flows: Flow[]; baseline: Baseline } {
  const graph = new Graph(network, settings.metric);
  const demands = completeDemands(network, graph, offered);
  const routing = new FlowRouting(graph, demands);
  const { prices } = routing;
  const bound = new LowerBound(graph.linkCount);

  lowerPeak(routing, bound, SEARCH, 4);
  shorten(routing, prices.peak());
  untangle(routing);
  mergeNeedlessSplits(routing);
  lowerPeak(routing, bound, TIGHTEN, FIRM);
  if (!bound.proves(prices.peak(), MESH_GAP)) {
    levelByMultipliers(routing, bound, MESH_GAP);
    mergeNeedlessSplits(routing);
    lowerPeak(routing, bound, TIGHTEN, FIRM);
  }

  const unlimitedPeak = prices.peak();
  const limited = new LimitedRouting(routing, settings);
  if (limited.enforce()) {
    if (prices.peak() > unlimitedPeak * (1 + HARMLESS_RISE)) {
      lowerPeak(limited, bound, SEARCH, 16);
      shorten(limited, prices.peak());
    }
    lowerPeak(limited, bound, TIGHTEN, FIRM / 4);
  }
  mergeSlivers(routing);

  const flows = describeFlows(routing, demands);
  const { maxUtilization, peakLink } = peakOf(baselineLoads(network, flows), graph.capacityMbps);
  return { flows, baseline: { maxUtilization, lowerBound: Math.min(bound.value, maxUtilization), peakLink } };
}

function describeFlows(routing: FlowRouting, demands: readonly Demand[]): Flow[] {
  const { paths } = routing.tunnels;
  let lastId = 0;
  return demands.map(({ ingress, egress, rateMbps, pinnedTunnels }, flow): Flow => {
    const own = paths.pathsOf(flow);
    if (pinnedTunnels.length === 0 && own.length > 1) own.sort((a, b) => paths.rate[b] - paths.rate[a]);
    const shares = own.map(
      (path, position) => pinnedTunnels.at(position)?.weight ?? (rateMbps > 0 ? paths.rate[path] : 1),
    );
    const total = shares.reduce((sum, share) => sum + share, 0);
    const tunnels = own.map((path, position): Tunnel => ({
      id: ++lastId,
      links: paths.linksOf(path),
      weight: shares[position] / total,
    }));
    return { ingress, egress, rateMbps, tunnels, pinned: pinnedTunnels.length > 0 };
  });
}

import { baselineLoads, peakOf } from "@sentinel/model";
import type { Baseline, Demand, Flow, Network, Tunnel } from "@sentinel/proto";
import { lowerPeak, type Effort } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import { Graph } from "../graph.ts";
import type { Settings } from "../options.ts";
import { completeDemands } from "./demands.ts";
import { FlowRouting } from "./flow-routing.ts";
import { LimitedRouting } from "./limited-routing.ts";
import { mergeNeedlessSplits, mergeSlivers } from "./merge-splits.ts";
import { shorten } from "./shorten.ts";
import { untangle } from "./untangle.ts";

/**
 * The first descent. On most networks it reaches the gap; on the others, TIGHTEN and the multipliers finish the job.
 */
const SEARCH: Effort = { gap: 0.001, heat: 1 / 16, excess: 1, sweepsPerSharpness: 10, sharpest: 256 };
/** A short, sharp descent that wins back what shortening and merging have added to the peak. */
const TIGHTEN: Effort = { ...SEARCH, sweepsPerSharpness: 3, sharpest: 2048 };
/** A gap still wider than this after TIGHTEN means that the bottleneck is not a cut, and needs `levelByMultipliers`. */
const MESH_GAP = 0.002;
/** If the limits on tunnels raise the peak by more than this share, the search is made again under the limits. */
const HARMLESS_RISE = 0.01;
/** The first sharpness of the search from shortest paths, where the peak has furthest to fall. */
const SOFTEST = 4;
/** The first sharpness of the search under the limits, which starts from a routing that is nearly balanced. */
const SOFTEST_UNDER_LIMITS = 16;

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

  lowerPeak(routing, bound, SEARCH, SOFTEST);
  shorten(routing, prices.peak());
  untangle(routing);
  mergeNeedlessSplits(routing);
  lowerPeak(routing, bound, TIGHTEN, FIRM_SHARPNESS);
  if (!bound.proves(prices.peak(), MESH_GAP)) {
    levelByMultipliers(routing, bound, MESH_GAP);
    mergeNeedlessSplits(routing);
    lowerPeak(routing, bound, TIGHTEN, FIRM_SHARPNESS);
  }

  const unlimitedPeak = prices.peak();
  const limited = new LimitedRouting(routing, settings);
  if (limited.enforce()) {
    if (prices.peak() > unlimitedPeak * (1 + HARMLESS_RISE)) {
      lowerPeak(limited, bound, SEARCH, SOFTEST_UNDER_LIMITS);
      shorten(limited, prices.peak());
    }
    lowerPeak(limited, bound, TIGHTEN, FIRM_SHARPNESS / 4);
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

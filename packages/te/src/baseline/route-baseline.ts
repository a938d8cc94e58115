import type { Baseline, Demand, Flow, Network, Tunnel } from "@sentinel/proto";
import { lowerPeak, type Effort } from "../engine/descent.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { Graph } from "../graph.ts";
import { baselineLoads, peakOf } from "../loads.ts";
import type { Settings } from "../options.ts";
import { completeDemands } from "./demands.ts";
import { FlowRouting } from "./flow-routing.ts";
import { LimitedRouting } from "./limited-routing.ts";
import { FIRM, mergeNeedlessSplits, shorten } from "./shorten.ts";
import { untangle } from "./untangle.ts";

const SOFTEST = 4;
const EFFORT: Effort = { gap: 0.001, heat: 1 / 16, excess: 1, sweepsPerSharpness: 30, givesUp: false };
/** Under limits the bound may be out of reach, so the search is not kept waiting for it. */
const LIMITED_EFFORT: Effort = { ...EFFORT, sweepsPerSharpness: 6 };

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

  lowerPeak(routing, bound, EFFORT, SOFTEST);
  shorten(routing, prices.peak());
  untangle(routing);
  mergeNeedlessSplits(routing);
  lowerPeak(routing, bound, EFFORT, FIRM);

  const limited = new LimitedRouting(routing, settings);
  if (limited.enforce()) {
    lowerPeak(limited, bound, LIMITED_EFFORT, SOFTEST * 4);
    shorten(limited, prices.peak());
    lowerPeak(limited, bound, LIMITED_EFFORT, FIRM / 4);
  }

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

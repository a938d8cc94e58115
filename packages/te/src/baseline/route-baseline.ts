import { ALONE, exceeds, peakOf, tableLoads } from "@sentinel/model";
import type { Crew, FlowTable, PackedBaseline, PlanOptions } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { lowerPeak, SOFTEST, type Effort } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import { Graph } from "../graph.ts";
import { settingsFrom, type Settings } from "../options.ts";
import { completeDemands, type DemandTable } from "./demands.ts";
import { describeFlows } from "./describe-flows.ts";
import { FlowRouting } from "./flow-routing.ts";
import { LimitedRouting } from "./limited-routing.ts";
import { mergeNeedlessSplits, mergeSlivers } from "./merge-splits.ts";
import { largestOf, SCALE_RATES, SHARE_ROUNDING, sharesOf } from "./rates.ts";
import { shorten } from "./shorten.ts";
import { untangle } from "./untangle.ts";

/** A baseline is done when its peak is within this share of its bound. Failure cases lean on that bound too. */
export const BASELINE_GAP = 0.001;
/** The first descent. On most networks it reaches the gap; on the others, TIGHTEN and the multipliers finish the job. */
const SEARCH: Effort = { gap: BASELINE_GAP, sharpest: 256 };
/** A short, sharp descent that wins back what shortening and merging have added to the peak. */
const TIGHTEN: Effort = { gap: BASELINE_GAP };
/** A gap still wider than this after TIGHTEN means that the bottleneck is not a cut, and needs `levelByMultipliers`. */
const MESH_GAP = 2 * BASELINE_GAP;
/** A flow gets more tunnels than this only where the peak needs them. */
const USUAL_TUNNELS = 8;

/** Tunnels and weights that minimise the peak utilisation, and then the length of the paths. */
export function routeBaseline(
  network: Network,
  offered: DemandTable,
  options: PlanOptions = {},
  crew = ALONE,
): PackedBaseline {
  const { flows, boundPerMbps } = routeShares(network, offered, settingsFrom(options), true, crew);
  return withFigures(network, flows, boundPerMbps);
}

/**
 * Multiplies all rates so that the baseline has the given peak, with one search. Up to a peak of 1, the result is
 * exactly what `routeBaseline` makes of the new rates. Above it, `routeBaseline` would also lessen overload.
 */
export function routeAtPeak(
  network: Network,
  offered: DemandTable,
  peak: number,
  options: PlanOptions = {},
  crew = ALONE,
): PackedBaseline {
  const shares = { ...offered, rateMbps: sharesOf(offered.rateMbps, 1, crew) };
  const { flows, boundPerMbps } = routeShares(network, shares, settingsFrom(options), false, crew);
  const factor = peak / withFigures(network, flows, boundPerMbps).baseline.maxUtilization;
  SCALE_RATES.run(crew, { rateMbps: flows.flowRate, factor }, flows.flowRate.length);
  return withFigures(network, flows, boundPerMbps);
}

function withFigures(network: Network, flows: FlowTable, boundPerMbps: number): PackedBaseline {
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  const { maxUtilization, peakLink } = peakOf(tableLoads(network, flows), capacityMbps);
  const lowerBound = Math.min(boundPerMbps * largestOf(flows.flowRate), maxUtilization);
  return { network, flows, baseline: { maxUtilization, lowerBound, peakLink } };
}

/**
 * The search itself. It sees only the shares of the rates, unless the network proves to be overloaded, so its routes
 * do not depend on the scale of the matrix. The bound is for each Mbit/s of the largest flow.
 */
function routeShares(
  network: Network,
  offered: DemandTable,
  settings: Settings,
  mindsOverload: boolean,
  crew: Crew,
): { flows: FlowTable; boundPerMbps: number } {
  const graph = new Graph(network, settings.metric);
  const demands = completeDemands(network, graph, offered);
  const largestMbps = largestOf(demands.rateMbps);
  // The rate of the largest flow in the search: so small that no link is full, even with all flows on it.
  let unit = 2 ** Math.floor(Math.log2(Math.min(graph.smallestCapacityMbps, 1) / (demands.rateMbps.length + 1)));
  const rateMbps = sharesOf(demands.rateMbps, unit, crew);
  const routing = new FlowRouting(graph, { ...demands, rateMbps }, crew);
  const bound = new LowerBound(graph.linkCount);

  lowerPeak(routing, bound, SEARCH, SOFTEST);
  const isOverloaded = mindsOverload && exceeds(((bound.value * largestMbps) / unit) * (1 - 2 * SHARE_ROUNDING), 1);
  if (isOverloaded) {
    routing.scaleBy(largestMbps / unit);
    bound.value *= largestMbps / unit;
    unit = largestMbps;
  }
  polish(routing, bound);
  leaveRoomForSpares(routing, bound, settings);
  keepToLimits(routing, bound, settings);
  mergeSlivers(routing);
  return { flows: describeFlows(routing, demands, crew), boundPerMbps: (bound.value / unit) * (1 - SHARE_ROUNDING) };
}

/** Shortens the paths under the peak and ends needless splits, and then wins back what that has added to the peak. */
function polish(routing: FlowRouting, bound: LowerBound): void {
  const { prices } = routing;
  shorten(routing, prices.peak());
  untangle(routing);
  mergeNeedlessSplits(routing);
  lowerPeak(routing, bound, TIGHTEN, FIRM_SHARPNESS);
  if (bound.proves(prices.peak(), MESH_GAP)) return;
  levelByMultipliers(routing, bound, MESH_GAP);
  mergeNeedlessSplits(routing);
  lowerPeak(routing, bound, TIGHTEN, FIRM_SHARPNESS);
}

/** The largest flows get the most tunnels here, and need the most spares too. Both count against one limit. */
function leaveRoomForSpares(routing: FlowRouting, bound: LowerBound, settings: Settings): void {
  const { prices } = routing;
  const { paths } = routing.tunnels;
  if (settings.disjointTunnels || settings.maxTunnels <= USUAL_TUNNELS) return;
  if (routing.splitFlows().every((flow) => paths.countOf(flow) <= USUAL_TUNNELS)) return;

  const [peak, load, restorePaths] = [prices.peak(), prices.load.slice(), paths.checkpoint()];
  keepToLimits(routing, bound, { ...settings, maxTunnels: USUAL_TUNNELS });
  if (prices.peak() <= peak || bound.proves(prices.peak(), BASELINE_GAP)) return;
  restorePaths();
  prices.load.set(load);
}

function keepToLimits(routing: FlowRouting, bound: LowerBound, settings: Settings): void {
  const { prices } = routing;
  const limited = new LimitedRouting(routing, settings);
  if (!limited.enforce()) return;
  lowerPeak(limited, bound, SEARCH);
  shorten(limited, prices.peak());
  lowerPeak(limited, bound, TIGHTEN, FIRM_SHARPNESS / 4);
}

import { packFlows, peakOf, tableLoads, unpackFlows } from "@sentinel/model";
import type { PackedBaseline, PlanOptions, RoutedNetwork } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import { Graph } from "../graph.ts";
import { settingsFrom } from "../options.ts";
import { packDemands, type DemandTable } from "./demands.ts";
import type { Routes } from "./earlier-routes.ts";
import { keepRoutes } from "./keep-routes.ts";
import { routeBaseline } from "./route-baseline.ts";

/**
 * The first half of `planNetwork`. With an earlier baseline that was made under the same options, flows keep their
 * tunnels and weights as far as that costs no more than 0.5% in utilisation and about 1% in length.
 */
export function planBaseline(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions = {},
  previous?: Pick<RoutedNetwork, "network" | "flows">,
): RoutedNetwork {
  const earlier = previous && { ...previous, flows: packFlows(previous.network, previous.flows) };
  const routed = routeSteadily(network, packDemands(network, demands), options, earlier);
  return { ...routed, flows: unpackFlows(network, routed.flows) };
}

/** `planBaseline` with no object for each flow. */
export function routeSteadily(
  network: Network,
  demands: DemandTable,
  options: PlanOptions,
  previous: Routes | undefined,
): PackedBaseline {
  const settings = settingsFrom(options);
  const fresh = routeBaseline(network, demands, settings);
  if (!previous) return fresh;

  const graph = new Graph(network, settings.metric);
  const flows = keepRoutes(graph, fresh, previous);
  const { maxUtilization, peakLink } = peakOf(tableLoads(network, flows), graph.capacityMbps);
  const lowerBound = Math.min(fresh.baseline.lowerBound, maxUtilization);
  return { network, flows, baseline: { maxUtilization, lowerBound, peakLink } };
}

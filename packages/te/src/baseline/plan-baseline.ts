import { baselineLoads, peakOf, unpackFlows, type PlanOptions, type RoutedNetwork } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import { Graph } from "../graph.ts";
import { settingsFrom } from "../options.ts";
import { packDemands } from "./demands.ts";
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
  const settings = settingsFrom(options);
  const packed = routeBaseline(network, packDemands(network, demands), settings);
  const fresh = { ...packed, flows: unpackFlows(network, packed.flows) };
  if (!previous) return fresh;

  const graph = new Graph(network, settings.metric);
  const flows = keepRoutes(graph, fresh, previous);
  const { maxUtilization, peakLink } = peakOf(baselineLoads(network, flows), graph.capacityMbps);
  const lowerBound = Math.min(fresh.baseline.lowerBound, maxUtilization);
  return { network, flows, baseline: { maxUtilization, lowerBound, peakLink } };
}

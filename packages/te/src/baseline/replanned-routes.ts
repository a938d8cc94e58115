import { circuitNamesOf, withoutCircuits } from "@sentinel/model";
import type { PlanOptions, RoutedNetwork, RouteVisitor } from "@sentinel/model";
import type { Demand } from "@sentinel/proto";
import { planBaseline } from "./plan-baseline.ts";

/**
 * For a `Judge` of the earlier flows: the baseline that a cluster plans with these links dead, keeping the old routes
 * where that costs little.
 */
export function replannedRoutes(
  earlier: Pick<RoutedNetwork, "network" | "flows">,
  demands: readonly Demand[],
  dead: readonly number[],
  options: PlanOptions,
): (visit: RouteVisitor) => void {
  const { network } = earlier;
  const left = withoutCircuits(network, demands, circuitNamesOf(network, { links: dead }));
  const positions = [...network.links.keys()].filter((link) => !dead.includes(link));
  const { flows } = planBaseline(left.network, left.demands, options, earlier);
  return (visit) =>
    earlier.flows.forEach((before, flow) => {
      const { tunnels } = flows[flow];
      if (tunnels.length === 0 && before.tunnels.length > 0) visit(flow, 1, [], 0, false);
      for (const { weight, links } of tunnels) {
        const route = links.map((link) => positions[link]);
        if (weight > 0) visit(flow, weight, route, route.length, true);
      }
    });
}

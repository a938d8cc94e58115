// Where the traffic goes in a state: under an installed plan, after planning again, or under a rival scheme.
import {
  CaseFinder,
  circuitNamesOf,
  Walk,
  withoutCircuits,
  type PlanOptions,
  type RoutedNetwork,
} from "@sentinel/model";
import type { Demand, WholePlan } from "@sentinel/proto";
import { Evaluator, type Protection } from "@sentinel/schemes";
import { planBaseline, transientRoutes } from "@sentinel/te";
import type { Router } from "./judge.ts";

/** What the switches do, with the pointers where the agent puts them. */
export function installedRouter(plan: WholePlan): Router {
  const cases = new CaseFinder(plan);
  const evaluator = new Evaluator(plan.network, plan.flows);
  const atBaselineWeights = transientRoutes(plan);
  return (links, visit) => {
    const active = cases.caseFor(circuitNamesOf(plan.network, { links }));
    if (!active) {
      atBaselineWeights(links, visit);
      return;
    }
    const down = { name: active.name, links };
    const walk = Walk.through(plan, down, active);
    for (const flow of new Set([...evaluator.affectedBy(down), ...walk.changedFlows]))
      for (const route of walk.routesOf(plan.flows[flow], flow))
        visit(flow, route.weight, route.links, route.links.length, route.arrives);
  };
}

/** The baseline that a cluster plans for what is left, keeping the old routes where that costs little. */
export function replanningRouter(routed: RoutedNetwork, demands: readonly Demand[], options: PlanOptions): Router {
  const { network } = routed;
  return (links, visit) => {
    if (links.length === 0) return;
    const left = withoutCircuits(network, demands, circuitNamesOf(network, { links }));
    const positions = [...network.links.keys()].filter((link) => !links.includes(link));
    planBaseline(left.network, left.demands, options, routed).flows.forEach(({ tunnels }, flow) => {
      if (tunnels.length === 0 && routed.flows[flow].tunnels.length > 0) visit(flow, 1, [], 0, false);
      for (const tunnel of tunnels)
        if (tunnel.weight > 0)
          visit(
            flow,
            tunnel.weight,
            tunnel.links.map((link) => positions[link]),
            tunnel.links.length,
            true,
          );
    });
  };
}

export function schemeRouter({ evaluator: { flows, network }, after }: Protection): Router {
  return (dead, visit) => {
    if (dead.length === 0) return;
    for (const { flow, links, rateMbps } of after({ name: "", links: dead })) {
      const arrives = links.length > 0 && network.links[links[links.length - 1]].to === flows[flow].egress;
      visit(flow, rateMbps === 0 ? 0 : rateMbps / flows[flow].rateMbps, links, links.length, arrives);
    }
  };
}

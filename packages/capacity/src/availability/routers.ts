// Where the traffic goes in a state: under an installed plan, after planning again, or under a rival scheme.
import { CaseFinder, circuitNamesOf, Judge, packFlows, Walk } from "@sentinel/model";
import type { Judgement, PlanOptions, RoutedNetwork } from "@sentinel/model";
import type { Demand, WholePlan } from "@sentinel/proto";
import type { Protection } from "@sentinel/schemes";
import { replannedRoutes, transientRoutes } from "@sentinel/te";

/** Routes the traffic with these links dead, and says what that does to it. */
export type Router = (dead: readonly number[]) => Judgement;

const judgeOf = ({ network, flows }: Pick<RoutedNetwork, "network" | "flows">): Judge =>
  new Judge(network, packFlows(network, flows));

/** What the switches do, with the pointers where the agent puts them. */
export function installedRouter(plan: WholePlan): Router {
  const cases = new CaseFinder(plan);
  const judge = judgeOf(plan);
  const atBaselineWeights = transientRoutes(plan);
  return (links) => {
    const active = cases.caseFor(circuitNamesOf(plan.network, { links }));
    return active
      ? judge.follow({ links }, Walk.through(plan, { links }, active), "flows")
      : judge.judge({ links }, (visit) => atBaselineWeights(links, visit), "flows");
  };
}

/** The baseline that a cluster plans for what is left, keeping the old routes where that costs little. */
export function replanningRouter(routed: RoutedNetwork, demands: readonly Demand[], options: PlanOptions): Router {
  const judge = judgeOf(routed);
  return (links) =>
    links.length === 0
      ? judge.baseline("flows")
      : judge.judge({ links }, replannedRoutes(routed, demands, links, options), "flows");
}

export const schemeRouter =
  ({ evaluator, after }: Protection): Router =>
  (links) =>
    evaluator.judge({ links }, links.length === 0 ? [] : after({ name: "", links }), "flows");

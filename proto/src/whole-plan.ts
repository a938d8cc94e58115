import type { Network } from "./generated/sentinel/v1/network.js";
import type { Baseline, Failure, Plan, RiskPlan, SettledState, TransientState } from "./generated/sentinel/v1/plan.js";
import type { PlanVerdict, Verdict } from "./generated/sentinel/v1/verdict.js";

/** The newest. Raised only together with a migration from every earlier version. */
export const PLAN_FORMAT_VERSION = 2;

/** The oldest version that holds a network's plan. A reader of version 1 would install it without its risks and gateways. */
export function planVersionFor({ protection, switches }: Network): number {
  const routes = switches.some(({ edges }) =>
    edges.some(({ gateway, nextHop, vlan }) => (gateway ?? nextHop ?? vlan) !== undefined),
  );
  return protection || routes ? 2 : 1;
}

export interface WholeFailure extends Failure {
  transient: TransientState;
  settled: SettledState;
}

export interface WholeRiskPlan extends RiskPlan {
  cases: WholeFailure[];
}

export interface WholeVerdict extends PlanVerdict {
  baseline: Verdict;
  worst: Verdict;
}

/** A plan with all of its parts. Protobuf lets any of them be missing; the planner and the reader do not. */
export interface WholePlan extends Plan {
  network: Network;
  baseline: Baseline;
  failures: WholeFailure[];
  risks?: WholeRiskPlan | undefined;
}

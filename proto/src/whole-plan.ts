import type { Network } from "./generated/sentinel/v1/network.js";
import type { Baseline, Failure, Plan, RiskPlan, SettledState, TransientState } from "./generated/sentinel/v1/plan.js";

/** Raised only together with a migration from every earlier version. */
export const PLAN_FORMAT_VERSION = 1;

export interface WholeFailure extends Failure {
  transient: TransientState;
  settled: SettledState;
}

export interface WholeRiskPlan extends RiskPlan {
  cases: WholeFailure[];
}

/** A plan with all of its parts. Protobuf lets any of them be missing; the planner and the reader do not. */
export interface WholePlan extends Plan {
  network: Network;
  baseline: Baseline;
  failures: WholeFailure[];
  risks?: WholeRiskPlan | undefined;
}

export { countUnchanged } from "./baseline/keep-routes.ts";
export { planBaseline, type RoutedNetwork } from "./baseline/plan-baseline.ts";
export { findBridges, type Bridge } from "./bridges.ts";
export { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
export { solveCase, type CaseResult } from "./failure/solve-case.ts";
export type { PlanOptions } from "./options.ts";
export { planFailures, planNetwork, type CaseRunner, type Round } from "./plan.ts";
export { withoutCircuits } from "./survivors.ts";
export { whatIf, type Outage, type OutageState } from "./what-if.ts";

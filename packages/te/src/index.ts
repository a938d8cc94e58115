export { findBridges, type Bridge } from "./bridges.ts";
export { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
export { solveCase, type CaseResult } from "./failure/solve-case.ts";
export type { PlanOptions } from "./options.ts";
export { planNetwork, type CaseRunner } from "./plan.ts";
export { whatIf, type Outage, type OutageState } from "./what-if.ts";

export { findBridges, type Bridge } from "./bridges.ts";
export { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
export { solveFailure } from "./failure/solve.ts";
export type { PlanOptions } from "./options.ts";
export { planNetwork, runCase, type CaseResults, type CaseRunner, type CaseStep } from "./plan.ts";
export { whatIf, type Outage, type OutageState } from "./what-if.ts";

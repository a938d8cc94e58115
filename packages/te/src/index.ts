export { dropUnusedSpares } from "./unused-spares.ts";
export { packDemands, unpackDemands, type DemandTable } from "./baseline/demands.ts";
export { ANY_WEIGHT, packPins, pinsOf } from "./baseline/pins.ts";
export { routeAtPeak, routeBaseline } from "./baseline/route-baseline.ts";
export { countKept, countUnchanged } from "./baseline/keep-routes.ts";
export { mendRoutes } from "./baseline/mend-routes.ts";
export { planBaseline, routeSteadily } from "./baseline/plan-baseline.ts";
export { replannedRoutes } from "./baseline/replanned-routes.ts";
export { proveShortfall, type CapacityProof } from "./baseline/shortfall.ts";
export { bridgesOf, findBridges, type Bridge } from "./bridges.ts";
export { PathTree } from "./engine/path-tree.ts";
export { indexBaseline, indexForRound, indexTable, type BaselineIndex } from "./failure/baseline-index.ts";
export { solveCase, solvePacked, unpackResult, type CaseResult, type PackedResult } from "./failure/solve-case.ts";
export { Graph } from "./graph.ts";
export { mendCases } from "./mend/mend-cases.ts";
export { PLANNING_TASKS } from "./tasks.ts";
export { settingsFrom } from "./options.ts";
export {
  planFailures,
  planInRounds,
  planNetwork,
  planPacked,
  runnerOn,
  withRisks,
  type CaseRunner,
  type PackedRound,
  type PackedRunner,
  type Round,
} from "./plan.ts";
export { indexWithBackups } from "./later-cases.ts";
export { transientRoutes } from "./risk/transient-routes.ts";

// Released from here, so they stay. Import them from the model.
export { baselineLoads, circuitsOf, peakOf, whatIf, withoutCircuits } from "@sentinel/model";
export type { Circuit, Metric, Outage, OutageState, Peak, PlanOptions, RoutedNetwork } from "@sentinel/model";

export { assess, type Assessment } from "./assess.ts";
export { admittedMbps, Evaluator, type Strand } from "./evaluator.ts";
export { equalFlows, gravityFlows, scaledToPeak } from "./generate/demands.ts";
export { b4, scaleFree, torus } from "./generate/topologies.ts";
export { LinearProgram, loadHighs, type Highs } from "./lp/linear-program.ts";
export { below, seeded } from "./random.ts";
export { failureOf, strandsIn, strandsOf } from "./repair.ts";
export { withDisjointTunnels } from "./rivals/rescaling.ts";
export { shortestBackups } from "./rivals/shortest-detour.ts";
export type { Instance, Protection, Scheme, SchemeOptions } from "./scheme.ts";
export { INSTALLABLE_SCHEMES, SCHEMES, type InstallableScheme, type SchemeName } from "./schemes.ts";
export { solveExactly } from "./solvers/exact.ts";
export { solveAsInPaper } from "./solvers/paper/algorithm-3.ts";
export { resolveCases, type SolverOptions } from "./solvers/resolve.ts";
export { repairFrom, teBtOf, type Decision, type TeBt } from "./solvers/te-bt.ts";

// Released from here, so they stay. Import them from the model.
export { largest, mean, sum } from "@sentinel/model";

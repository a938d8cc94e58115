import { PLAN_FORMAT_VERSION, type Demand, type Network, type WholeFailure, type WholePlan } from "@sentinel/proto";
import { routeBaseline } from "./baseline/route-baseline.ts";
import { addSpares, dropUnusedSpares } from "./baseline/spare-tunnels.ts";
import { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
import { solveFailure, suggestSpares } from "./failure/solve.ts";
import type { Spare } from "./failure/spare-search.ts";
import { circuitsOf } from "./graph.ts";
import { settingsFrom, type PlanOptions } from "./options.ts";

/** The steps that are taken once for each circuit, and what each yields. */
export interface CaseResults {
  spares: Spare[];
  failures: WholeFailure;
}
export type CaseStep = keyof CaseResults;

const STEPS: { [Step in CaseStep]: (index: BaselineIndex, circuit: string) => CaseResults[Step] } = {
  spares: suggestSpares,
  failures: solveFailure,
};

/** One step for one circuit. The result depends on the arguments alone. */
export function runCase<Step extends CaseStep>(step: Step, index: BaselineIndex, circuit: string): CaseResults[Step] {
  return STEPS[step](index, circuit);
}

/** Calls `runCase` for every circuit, anywhere and in any order, and returns the results in the circuits' order. */
export type CaseRunner = <Step extends CaseStep>(
  step: Step,
  index: BaselineIndex,
  circuits: readonly string[],
) => Promise<CaseResults[Step][]>;

const inThisThread: CaseRunner = (step, index, circuits) =>
  Promise.resolve(circuits.map((circuit) => runCase(step, index, circuit)));

/** The baseline and every single-circuit failure case. The plan is the same whatever `runCases` spreads the work over. */
export async function planNetwork(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions = {},
  runCases: CaseRunner = inThisThread,
): Promise<WholePlan> {
  const settings = settingsFrom(options);
  const circuits = circuitsOf(network).map(({ name }) => name);
  const routed = routeBaseline(network, demands, settings);
  let { flows } = routed;
  let index = indexBaseline({ network, flows }, settings);

  // Spares are settled before any case is, so that every case's bound holds over all tunnels of the plan.
  const spares = settings.spareTunnels ? (await runCases("spares", index, circuits)).flat() : [];
  if (spares.length > 0) {
    flows = addSpares(network, flows, spares, settings);
    index = indexBaseline({ network, flows }, settings);
  }

  const failures = await runCases("failures", index, circuits);
  return {
    formatVersion: PLAN_FORMAT_VERSION,
    network,
    baseline: routed.baseline,
    ...dropUnusedSpares(flows, failures),
  };
}

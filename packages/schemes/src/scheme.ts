import { CaseFinder, circuitNamesOf, Walk, type Circuit, type Down, type PlanOptions } from "@sentinel/model";
import type { Demand, Network, Reweight, WholePlan } from "@sentinel/proto";
import { Evaluator, type Strand } from "./evaluator.ts";
import { planOf, strandsIn, type Repair } from "./repair.ts";
import type { SolverOptions } from "./solvers/resolve.ts";

export interface Instance {
  readonly network: Network;
  readonly demands: readonly Demand[];
}

export type SchemeOptions = PlanOptions & SolverOptions;

/** What a scheme makes of an instance. */
export interface Protection {
  /** Holds the scheme's flows, at the rates that it admits. */
  readonly evaluator: Evaluator;
  /** What switches would hold. A bound has none, as no switch can do what it assumes. */
  readonly plan?: WholePlan;
  /** The traffic that moves when a circuit or risk fails, once the scheme has done all that it does. */
  readonly after: (down: Down) => Strand[];
  /** The most that the same tunnels carry unprotected, less what the scheme admits. */
  readonly capacityLossMbps?: number;
  /** Circuits whose failure the scheme makes no promise about. */
  readonly bridges?: readonly string[];
  /** What a reader of its figures should know, a sentence each. */
  readonly notes?: readonly string[];
}

export interface Installable extends Protection {
  readonly plan: WholePlan;
}

export type Scheme<Result = Protection> = (instance: Instance, options: SchemeOptions) => Promise<Result> | Result;

export function protectionBy(plan: WholePlan): Installable {
  const evaluator = new Evaluator(plan.network, plan.flows);
  const cases = new CaseFinder(plan);
  const after = (down: Down): Strand[] =>
    strandsIn(evaluator, down, Walk.through(plan, down, cases.caseFor(circuitNamesOf(plan.network, down))));
  return { evaluator, plan, after };
}

/**
 * For a scheme that prepares for one circuit at a time. With several down, each has its backups, and the weights are
 * those of `reweightsFor`. The plan is made only if it is asked for: its figures take longer than the repairs do.
 */
export function protectionWith(
  evaluator: Evaluator,
  repairFor: (circuit: Circuit) => Repair,
  reweightsFor: (down: Down) => Reweight[] = () => [],
): Installable {
  const { circuits, circuitOf } = evaluator.graph;
  let plan: WholePlan | undefined;
  return {
    evaluator,
    get plan() {
      return (plan ??= planOf(evaluator, repairFor));
    },
    after: (down) => {
      const repairs = [...new Set(down.links.map((link) => circuitOf[link]))].map(
        (circuit) => plan?.failures[circuit] ?? { ...circuits[circuit], ...repairFor(circuits[circuit]) },
      );
      const reweights = repairs.length === 1 ? repairs[0].reweights : reweightsFor(down);
      return strandsIn(evaluator, down, new Walk(repairs, { reweights }));
    },
  };
}

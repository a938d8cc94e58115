import type { Circuit, PlanOptions } from "@sentinel/model";
import type { Demand, Network, WholePlan } from "@sentinel/proto";
import { Evaluator, type Strand } from "./evaluator.ts";
import { planOf, strandsOf, type Repair } from "./repair.ts";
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
  /** The traffic that moves when the circuit fails, once the scheme has done all that it does. */
  readonly after: (circuit: Circuit) => Strand[];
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
  const failures = new Map(plan.failures.map((failure) => [failure.name, failure]));
  const after = (circuit: Circuit): Strand[] =>
    strandsOf(evaluator, circuit, failures.get(circuit.name) ?? { backups: [], reweights: [] });
  return { evaluator, plan, after };
}

/** The plan is made only if it is asked for: its figures take longer than the repairs do. */
export function protectionWith(evaluator: Evaluator, repairFor: (circuit: Circuit) => Repair): Installable {
  let plan: WholePlan | undefined;
  return {
    evaluator,
    get plan() {
      return (plan ??= planOf(evaluator, repairFor));
    },
    after: (circuit) => {
      const planned = plan?.failures[evaluator.graph.circuitOf[circuit.links[0]]];
      return strandsOf(evaluator, circuit, planned ?? repairFor(circuit));
    },
  };
}

// The loads and routes of each case of a plan.
import { Walk, type PackedPlan, type TableWalk } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { Evaluator, strandsIn } from "@sentinel/schemes";
import { circuitRoutes, riskRoutes, type CaseRoutes } from "./case-routes.ts";

export interface CaseStates {
  readonly transientMbps: Float64Array;
  readonly settledMbps: Float64Array;
  readonly routes: CaseRoutes;
}

/** `packed` is the same plan, and `tableWalk` that of its flows. A case's position is the one in `casesOf`. */
export function statesFinder(
  plan: WholePlan,
  packed: PackedPlan,
  tableWalk: TableWalk,
): (failure: WholeFailure, position: number) => CaseStates {
  const ofCircuit = (failure: WholeFailure, position: number): CaseStates => {
    const { backups, reweights } = packed.failures[position];
    tableWalk.fail(failure.links, backups);
    const { transient, settled } = tableWalk.states(reweights);
    return {
      transientMbps: transient.loadMbps,
      settledMbps: settled.loadMbps,
      routes: circuitRoutes(tableWalk, failure),
    };
  };

  let evaluator: Evaluator | undefined;
  const ofRisk = (failure: WholeFailure): CaseStates => {
    const judge = (evaluator ??= new Evaluator(plan.network, plan.flows));
    const walks = [Walk.through(plan, failure), Walk.through(plan, failure, failure)];
    const [transientMbps, settledMbps] = walks.map(
      (walk) => judge.judge(failure, strandsIn(judge, failure, walk)).loadMbps,
    );
    return { transientMbps, settledMbps, routes: riskRoutes(judge, failure, walks[0]) };
  };
  return (failure, position) => (failure.risk ? ofRisk(failure) : ofCircuit(failure, position));
}

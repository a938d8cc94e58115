// The loads and routes of each case of a plan.
import { Walk } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { Evaluator, strandsIn } from "@sentinel/schemes";
import { circuitRoutes, riskRoutes, type CaseRoutes } from "./case-routes.ts";
import type { TableLoads } from "./table-loads.ts";

export interface CaseStates {
  readonly transientMbps: Float64Array;
  readonly settledMbps: Float64Array;
  readonly routes: CaseRoutes;
}

/** `loads` are those of the plan's flows. */
export function statesFinder(plan: WholePlan, loads: TableLoads): (failure: WholeFailure) => CaseStates {
  const tunnelWithId = new Map<number, number>();
  loads.index.tunnelId.forEach((id, tunnel) => tunnelWithId.set(id, tunnel));
  /** By tunnel: the position of its backup in the case at hand. */
  const backupAt = new Int32Array(tunnelWithId.size).fill(-1);

  const ofCircuit = (failure: WholeFailure): CaseStates => {
    const { backups, reweights } = failure;
    const victims: number[] = [];
    backups.forEach(({ tunnelIds }, position) => {
      for (const id of tunnelIds) {
        const tunnel = tunnelWithId.get(id) ?? 0;
        victims.push(tunnel);
        backupAt[tunnel] = position;
      }
    });
    const backupOf = (tunnel: number): number[] | undefined =>
      backupAt[tunnel] < 0 ? undefined : backups[backupAt[tunnel]].links;
    const weights = new Map(reweights.map((each) => [each.flow, each.weights]));
    const flip = { backupOf, otherFlows: [...weights.keys()], weightsOf: (flow: number) => weights.get(flow) };
    const transientMbps = loads.after(failure, { backupOf }).loadMbps;
    const settledMbps = weights.size > 0 ? loads.after(failure, flip).loadMbps : transientMbps;
    const routes = circuitRoutes(loads, failure, (tunnel) => backupAt[tunnel]);
    for (const tunnel of victims) backupAt[tunnel] = -1;
    return { transientMbps, settledMbps, routes };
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
  return (failure) => (failure.risk ? ofRisk(failure) : ofCircuit(failure));
}

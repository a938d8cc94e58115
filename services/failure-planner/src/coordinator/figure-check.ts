// The last guard before a plan is published: its figures must be those of its own routes. They are not if a worker
// has solved a case against another baseline.
import { setImmediate as nextTurn } from "node:timers/promises";
import { peakOf, TableWalk, unpackPlan, Walk, type PackedPlan, type Traffic } from "@sentinel/model";
import { SentinelError, type WholeFailure, type WholePlan } from "@sentinel/proto";

/** Far above rounding, and far below anything that a user would see. */
const TOLERANCE = 1e-6;

const STATES = ["transient", "settled"] as const;
type State = (typeof STATES)[number];
type Check = (failure: Pick<WholeFailure, "name" | State>, state: State, found: Traffic) => void;

function expectClose(what: string, stated: number, found: number): void {
  if (Math.abs(stated - found) <= TOLERANCE * Math.max(stated, found, 1)) return;
  throw new SentinelError(
    "failed-precondition",
    `the plan is wrong: it says ${stated} for ${what}, and its routes give ${found}`,
  );
}

/**
 * Rejects at the first figure that is wrong: of the baseline, of the cases in `ofCircuits`, or of a risk. A case costs a
 * walk of only the flows that it breaks or moves. Between circuits it lets the thread get on with sending the plan.
 */
export async function checkFigures(plan: PackedPlan, ofCircuits = plan.failures): Promise<void> {
  const { network, flows } = plan;
  const capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
  const walk = new TableWalk(network, flows);
  const { baselineMbps } = walk;
  expectClose("the baseline's peak", plan.baseline.maxUtilization, peakOf(baselineMbps, capacityMbps).maxUtilization);

  const check: Check = (failure, state, { loadMbps, lostMbps }) => {
    const { maxUtilization } = peakOf(loadMbps, capacityMbps);
    expectClose(`the ${state} peak of ${failure.name}`, failure[state].maxUtilization, maxUtilization);
    expectClose(`the ${state} loss of ${failure.name}`, failure[state].lostMbps, lostMbps);
  };
  for (const failure of ofCircuits) {
    walk.fail(failure.links, failure.backups);
    const traffic = walk.states(failure.reweights);
    for (const state of STATES) check(failure, state, traffic[state]);
    await nextTurn();
  }
  if (plan.risks) checkRisks(unpackPlan(plan), baselineMbps, check);
}

function checkRisks(plan: WholePlan, baselineMbps: Float64Array, check: Check): void {
  const { network, flows } = plan;
  const flowsOn = network.links.map((): number[] => []);
  flows.forEach(({ tunnels }, flow) => {
    for (const { links, weight } of tunnels) if (weight > 0) for (const link of links) flowsOn[link].push(flow);
  });
  const touchedBy = ({ links, reweights, risk }: WholeFailure): Set<number> => {
    const touched = new Set([...reweights, ...(risk?.reroutes ?? [])].map(({ flow }) => flow));
    for (const some of [risk?.stoppedFlows ?? [], ...links.map((link) => flowsOn[link])])
      for (const flow of some) touched.add(flow);
    return touched;
  };

  for (const failure of plan.risks?.cases ?? []) {
    const touched = touchedBy(failure);
    const othersMbps = baselineMbps.slice();
    for (const flow of touched)
      for (const { links, weight } of flows[flow].tunnels)
        for (const link of links) othersMbps[link] -= flows[flow].rateMbps * weight;

    for (const state of STATES) {
      const walk = Walk.through(plan, failure, state === "settled" ? failure : undefined);
      const loadMbps = othersMbps.slice();
      let lostMbps = 0;
      for (const flow of touched)
        for (const { links, weight, arrives } of walk.routesOf(flows[flow], flow)) {
          for (const link of links) loadMbps[link] += flows[flow].rateMbps * weight;
          if (!arrives) lostMbps += flows[flow].rateMbps * weight;
        }
      check(failure, state, { loadMbps, lostMbps });
    }
  }
}

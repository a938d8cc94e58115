// The verdict of a whole plan. It is worked out from the routes, so a plan of any release has one.
import type { Verdict, WholeFailure, WholePlan, WholeVerdict } from "@sentinel/proto";
import { CaseFinder } from "./cases.ts";
import { circuitNamesOf } from "./circuits.ts";
import { Judge } from "./judge.ts";
import { DUST } from "./loads.ts";
import { packPlan, unpackFailure, type PackedFailure, type PackedPlan } from "./packed-plan.ts";
import { Reachability } from "./reachability.ts";
import { risksOf } from "./risks.ts";
import { largest } from "./sums.ts";
import { lossOf, strandedMbps, verdictIn, worstFirst, type PlanSeverity, type Severity } from "./verdict.ts";
import { Walk } from "./walk.ts";
import { isOverloaded } from "./wording.ts";

type Case = PackedFailure | WholeFailure;

export interface JudgedCase extends Severity {
  readonly name: string;
  readonly isRisk: boolean;
  /** The case that the agent picks for it. That is its own, unless a risk has the very same circuits. */
  readonly served: Case;
}

export interface JudgedPlan {
  readonly verdict: WholeVerdict;
  /** Of every circuit and risk, worst first. */
  readonly cases: readonly JudgedCase[];
  /** Of all its states, the baseline included. */
  readonly severity: PlanSeverity;
}

const isPacked = (failure: Case): failure is PackedFailure => !Array.isArray(failure.backups);

function walkOf({ network, failures, risks }: PackedPlan, served: Case, isFlipped: boolean): Walk {
  if (isPacked(served)) {
    const failure = unpackFailure(served);
    return new Walk([failure], isFlipped ? failure : undefined);
  }
  const dead = failures.filter(({ links }) => served.links.includes(links[0])).map(unpackFailure);
  return Walk.through({ network, failures: dead, risks }, served, isFlipped ? served : undefined);
}

/** The verdict of a plan with nothing failed, and a function that gives that of either state of a failure. */
export function caseJudge(plan: PackedPlan): {
  baseline: Verdict;
  verdictOn: (failure: Pick<JudgedCase, "name" | "served">, state: "transient" | "settled") => Verdict;
} {
  const judge = new Judge(plan.network, plan.flows);
  const baseline = verdictIn(judge.baseline());
  const deadSwitches = new Map(risksOf(plan.network).map(({ name, switches }) => [name, switches]));
  return {
    baseline,
    verdictOn({ name, served }, state) {
      const { lostMbps, maxUtilization } = served[state];
      const failed = { links: served.links, switches: deadSwitches.get(name) };
      // Most cases overload nothing and lose no more than they must, and need no walk.
      if (!isOverloaded(maxUtilization)) {
        const least = lostMbps === 0 ? { ...baseline, congestionMbps: 0 } : judge.unavoidable(failed);
        if (lostMbps <= least.cutOffMbps * (1 + DUST)) return least;
      }
      return verdictIn(judge.follow(failed, walkOf(plan, served, state === "settled")));
    },
  };
}

/** The switches with a flow that has no tunnel, other than those of the largest group. */
export function switchesWithNoPath({ network, flows }: Pick<PackedPlan, "network" | "flows">): string[] {
  const { flowIngress, flowEgress, tunnelStart } = flows;
  const ends = new Set<number>();
  for (let flow = 0; flow < flowIngress.length; flow++)
    if (tunnelStart[flow] === tunnelStart[flow + 1]) ends.add(flowIngress[flow]).add(flowEgress[flow]);
  return ends.size === 0 ? [] : new Reachability(network).apartWith(ends);
}

export function judgePlan(plan: PackedPlan, { baseline, verdictOn } = caseJudge(plan)): JudgedPlan {
  const { network, flows, failures, risks } = plan;
  const finder = new CaseFinder<PackedFailure>(plan);
  const judgeCase = (failure: Case): JudgedCase => {
    const { name, risk } = failure;
    const served = finder.caseFor(circuitNamesOf(network, failure)) ?? failure;
    return {
      ...{ name, isRisk: risk !== undefined, served, verdict: verdictOn({ name, served }, "settled") },
      settledUtilization: served.settled.maxUtilization,
      transientUtilization: served.transient.maxUtilization,
    };
  };
  const cases = [...failures, ...(risks?.cases ?? [])].map(judgeCase).sort(worstFirst);

  const lossyCount = cases.filter(({ verdict }) => strandedMbps(verdict) + verdict.congestionMbps > 0).length;
  const worst = cases.at(0);
  const verdict = {
    safe: lossOf(baseline) === 0 && lossyCount === 0,
    baseline,
    cutOffSwitches: switchesWithNoPath(plan),
    failureCount: cases.length,
    lossyCount,
    transientOverloadCount: cases.filter((each) => isOverloaded(each.transientUtilization)).length,
    worstFailure: worst?.name ?? "",
    worst: worst?.verdict ?? baseline,
    demandMbps: flows.flowRate.reduce((total, rateMbps) => total + rateMbps, 0),
  };
  const severity = {
    totalLossMbps: cases.reduce((total, each) => total + lossOf(each.verdict), lossOf(baseline)),
    verdict: lossOf(baseline) > lossOf(verdict.worst) ? baseline : verdict.worst,
    settledUtilization: largest([plan.baseline.maxUtilization, ...cases.map((each) => each.settledUtilization)]),
    transientUtilization: largest(cases.map((each) => each.transientUtilization)),
  };
  return { verdict, cases, severity };
}

/** Whether a plan is safe, and if not, what it loses. */
export const verdictOf = (plan: WholePlan): WholeVerdict => judgePlan(packPlan(plan)).verdict;

import type { WholePlan } from "@sentinel/proto";
import { auditPlan } from "../reference/audit.ts";
import { baselineProgram, riskProgram } from "../reference/optima.ts";
import { canSolveBaseline, canSolveEveryCase } from "./lp-sizes.ts";
import type { NativeHighs } from "./native-highs.ts";
import { contradicts, isSolved, meanRatio, withOptima, worstRatio, type Bracket, type Ratio } from "./ratios.ts";

export interface Quality {
  readonly flows: number;
  readonly cases: number;
  readonly baselinePeak: number;
  readonly baselineRatio: Ratio;
  /** These three are over the LP of the plan's own tunnels. */
  readonly settledMean: Ratio;
  readonly settledWorst: Ratio;
  readonly transientMean: Ratio;
  readonly tunnelStretch: number;
  readonly backupStretch: number;
  /** The cases that lose no traffic. Only they count towards ratios. */
  readonly wholeCases: number;
  readonly freeCasesSolved: number;
  /** The settled peak over the LP in which broken flows may take any path. */
  readonly freeMean: Ratio;
  readonly freeWorst: Ratio;
  /** The settled peak over `anyPathBound`. */
  readonly ownGapMean: number;
  readonly ownGapWorst: number;
}

/**
 * `caseOptima` are over the plan's own tunnels, by position. The baseline's LP has `limitMs`, and so have the free LPs
 * together. Throws if the plan is invalid or contradicts HiGHS: no figure is worth reporting then.
 */
export async function measureQuality(
  plan: WholePlan,
  caseOptima: ReadonlyMap<number, number>,
  highs: NativeHighs,
  limitMs: number,
): Promise<Quality> {
  const { network, flows, failures } = plan;
  const { faults, tunnelStretch, backupStretch } = auditPlan(plan);
  // The LPs over all paths would move pinned flows too, so the plan's bounds do not hold for them.
  const hasPins = flows.some(({ pinned }) => pinned);

  const baseline = {
    peak: plan.baseline.maxUtilization,
    bound: plan.baseline.lowerBound,
    optimum:
      hasPins || !canSolveBaseline(network) ? undefined : await highs.optimum(baselineProgram(network, flows), limitMs),
  };
  const overTunnels = failures.map((failure, position) => ({
    failure,
    peak: failure.settled.maxUtilization,
    bound: failure.settled.lowerBound,
    optimum: caseOptima.get(position),
  }));
  const whole = overTunnels.filter(({ failure }) => failure.transient.lostMbps === 0);
  const overAnyPath = whole.map(({ failure, peak }) => ({ failure, peak, bound: failure.settled.anyPathBound ?? 0 }));
  const free = await withOptima(
    overAnyPath.map((each) => (hasPins ? { ...each, bound: 0 } : each)),
    ({ failure }, leftMs) => highs.optimum(riskProgram(plan, failure.links), leftMs),
    { solvesAll: canSolveEveryCase(network), limitMs },
  );

  const check = (name: string, bracket: Bracket): void => {
    if (contradicts(bracket))
      faults.push(`${name}: the optimum ${bracket.optimum} is not between ${bracket.bound} and ${bracket.peak}`);
  };
  check("baseline", baseline);
  for (const each of overTunnels) check(each.failure.name, each);
  for (const each of free) check(`${each.failure.name}, over all paths`, each);
  if (faults.length > 0) throw new Error(faults.slice(0, 10).join("; "));

  return {
    flows: flows.length,
    cases: failures.length,
    baselinePeak: baseline.peak,
    baselineRatio: worstRatio([baseline]),
    settledMean: meanRatio(whole),
    settledWorst: worstRatio(whole),
    transientMean: meanRatio(whole.map((each) => ({ ...each, peak: each.failure.transient.maxUtilization }))),
    tunnelStretch,
    backupStretch,
    wholeCases: whole.length,
    freeCasesSolved: free.filter(isSolved).length,
    freeMean: meanRatio(free),
    freeWorst: worstRatio(free),
    ownGapMean: meanRatio(overAnyPath).value,
    ownGapWorst: worstRatio(overAnyPath).value,
  };
}

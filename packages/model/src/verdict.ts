// What a verdict amounts to, and how it is put in words. It also runs in a browser.
import type { PlanVerdict, Verdict } from "@sentinel/proto";
import { count, listOf, percent, rate } from "./wording.ts";

export const NO_LOSS: Verdict = {
  noPathMbps: 0,
  cutOffMbps: 0,
  avoidableMbps: 0,
  congestionMbps: 0,
  deadSwitchMbps: 0,
};

/** The figures of a verdict, out of anything that has them. */
export const verdictIn = (figures: Verdict): Verdict => ({
  noPathMbps: figures.noPathMbps,
  cutOffMbps: figures.cutOffMbps,
  avoidableMbps: figures.avoidableMbps,
  congestionMbps: figures.congestionMbps,
  deadSwitchMbps: figures.deadSwitchMbps,
});

/** What meets a dead circuit and goes no further, other than a dead switch's own traffic. */
export const strandedMbps = ({ cutOffMbps, deadSwitchMbps, avoidableMbps }: Verdict): number =>
  cutOffMbps - deadSwitchMbps + avoidableMbps;

export const withoutDeadSwitches = (verdict: Verdict): Verdict => ({
  ...verdict,
  cutOffMbps: verdict.cutOffMbps - verdict.deadSwitchMbps,
  deadSwitchMbps: 0,
});

/** All that counts against a state. It is safe if this is 0. */
export const lossOf = (verdict: Verdict): number => verdict.noPathMbps + strandedMbps(verdict) + verdict.congestionMbps;

/** What failures are ranked by. */
export interface Severity {
  readonly verdict: Verdict;
  readonly settledUtilization: number;
  readonly transientUtilization: number;
}

/** Sums of the same rates in another order differ in their last digits, which must not decide a rank. */
const roughly = (mbps: number): number => Math.fround(mbps);

/** Lost traffic comes before the peak, since dropping traffic lowers a peak. */
export const worstFirst = (a: Severity, b: Severity): number =>
  roughly(lossOf(b.verdict)) - roughly(lossOf(a.verdict)) ||
  b.settledUtilization - a.settledUtilization ||
  b.transientUtilization - a.transientUtilization;

/** What plans, one for each matrix of a series, are ranked by: the worst of each figure over all their states. */
export interface PlanSeverity extends Severity {
  /** Summed over those states, or one bridge would hide every lesser loss. */
  readonly totalLossMbps: number;
}

export const worstPlanFirst = (a: PlanSeverity, b: PlanSeverity): number =>
  roughly(b.totalLossMbps) - roughly(a.totalLossMbps) || worstFirst(a, b);

/** Such as "3 Gbit/s cut off, 1 Gbit/s congested". */
export function lossText(verdict: Verdict): string {
  const { noPathMbps, cutOffMbps, avoidableMbps, congestionMbps, deadSwitchMbps } = verdict;
  const kinds: [number, string][] = [
    [noPathMbps, "without a path"],
    [cutOffMbps - deadSwitchMbps, "cut off"],
    [avoidableMbps, "lost avoidably"],
    [congestionMbps, "congested"],
  ];
  const losses = kinds.filter(([mbps]) => mbps > 0).map(([mbps, kind]) => `${rate(mbps)} ${kind}`);
  if (deadSwitchMbps === 0) return losses.join(", ") || "nothing lost";
  const own = `${rate(deadSwitchMbps)} to and from dead switches`;
  return losses.length > 0 ? `${losses.join(", ")}, besides ${own}` : `only ${own} lost`;
}

export const cutOffText = (switches: readonly string[]): string =>
  `${listOf(switches, 6)} ${switches.length > 1 ? "are" : "is"} cut off`;

export const safetyWord = (isSafe: boolean): string => (isSafe ? "Safe" : "NOT SAFE");

type ReadVerdict = Omit<PlanVerdict, "cutOffSwitches"> & { readonly cutOffSwitches: readonly string[] };

/** Why a plan is safe or not, in one line. */
export function reasonText(verdict: ReadVerdict): string {
  const { baseline = NO_LOSS, worst = NO_LOSS, failureCount, lossyCount, transientOverloadCount } = verdict;
  const failures = count(failureCount, "planned failure");
  if (verdict.safe) {
    const overloads = count(transientOverloadCount, "overloads", "overload");
    const meanwhile = transientOverloadCount > 0 ? `; ${overloads} a link until then` : "";
    return `nothing is lost with no failure, or once any of the ${failures} has settled${meanwhile}`;
  }
  const withShare = (state: Verdict): string =>
    `${lossText(withoutDeadSwitches(state))} (${percent(lossOf(state) / verdict.demandMbps)} of all traffic)`;
  const verb = lossyCount === 1 ? "loses" : "lose";
  return [
    lossOf(baseline) > 0 && `with no failure, ${withShare(baseline)}`,
    verdict.cutOffSwitches.length > 0 && cutOffText(verdict.cutOffSwitches),
    lossyCount > 0 &&
      `${lossyCount} of ${failures} ${verb} traffic; with ${verdict.worstFailure} down, ${withShare(worst)}`,
  ]
    .filter((clause) => clause !== false)
    .join("; ");
}

/** The line that every account of a plan opens with. `when` follows its first words. */
export const verdictText = (verdict: ReadVerdict, when = ""): string =>
  `${safetyWord(verdict.safe)}${when}: ${reasonText(verdict)}`;

/** A running network, as its agent sees it. */
export interface Present {
  /** Undefined while no plan is in use. */
  readonly verdict?: Verdict | undefined;
  readonly cutOffSwitches: readonly string[];
}

/** A switch that is cut off counts even if it has no demand yet. */
export const isLosing = ({ verdict = NO_LOSS, cutOffSwitches }: Present): boolean =>
  lossOf(verdict) > 0 || cutOffSwitches.length > 0;

/** What is being lost now, as a headline and its detail. `doubt` says why a loss could go unseen, if one could. */
export function presentText(present: Present, doubt: string | undefined): [headline: string, detail: string] {
  const { verdict, cutOffSwitches } = present;
  if (!verdict) return ["Not known", doubt ?? "no plan is in use on the switches"];
  if (!isLosing(present))
    return doubt === undefined
      ? ["Nothing is being lost", "every flow has a path with room"]
      : ["No loss is known", doubt];
  const losses = [
    ...(cutOffSwitches.length > 0 ? [cutOffText(cutOffSwitches)] : []),
    ...(lossOf(verdict) > 0 ? [lossText(verdict)] : []),
  ];
  return ["LOSING TRAFFIC", losses.join("; ")];
}

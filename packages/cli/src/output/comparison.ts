import { count, listOf, lossOf, lossText, rate, ratio, safetyWord } from "@sentinel/model";
import { sizeText, type NetworkSize } from "@sentinel/report";
import type { Assessment } from "@sentinel/schemes";
import { table } from "./text.ts";

export interface Comparison extends NetworkSize {
  /** The circuits and risks that were failed, one at a time. */
  readonly failures: readonly string[];
  readonly schemes: Readonly<Record<string, Assessment>>;
  /** Why a scheme has no figures. */
  readonly unfinished: Readonly<Record<string, string>>;
}

const CSV_COLUMNS = [
  ...["admittedMbps", "capacityLossMbps", "baselineUtilization", "meanUtilization", "worstUtilization"],
  ...["meanLostMbps", "worstLostMbps", "meanOverloadMbps", "worstOverloadMbps", "rules", "timeMs"],
  ...["worstAvoidableMbps", "meanCongestionMbps", "worstCongestionMbps", "noPathMbps", "turnedAwayMbps", "safe"],
] as (keyof Assessment)[];

export function comparisonCsv({ schemes }: Comparison): string[] {
  const cell = (value: unknown): string =>
    typeof value === "number" ? String(Number(value.toPrecision(10))) : typeof value === "boolean" ? String(value) : "";
  return [
    ["scheme", ...CSV_COLUMNS].join(),
    ...Object.entries(schemes).map(([name, each]) => [name, ...CSV_COLUMNS.map((key) => cell(each[key]))].join()),
  ];
}

const time = (ms: number): string => (ms < 1000 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);
const amount = (mbps: number): string => (mbps === 0 ? "-" : rate(mbps));

function verdictOn({ safe, verdict, worstFailure, turnedAwayMbps, cases }: Assessment): string {
  const isOfFailure = cases.some((each) => lossOf(each) > each.noPathMbps && lossOf(each) === lossOf(verdict));
  const reasons = [
    ...(turnedAwayMbps > 0 ? [`it turns ${rate(turnedAwayMbps)} away`] : []),
    ...(lossOf(verdict) > 0
      ? [`with ${isOfFailure ? `${worstFailure ?? ""} down` : "no failure"}, ${lossText(verdict)}`]
      : []),
  ];
  return `${safetyWord(safe)}: ${reasons.join("; ") || "nothing is lost"}`;
}

/** `scope` says which demands it is about. */
export function comparisonText(comparison: Comparison, scope: readonly string[]): string[] {
  const { failures, schemes, unfinished } = comparison;
  const rows = Object.entries(schemes).map(([name, each]) => [
    name,
    rate(each.admittedMbps),
    ...[each.baselineUtilization, each.meanUtilization, each.worstUtilization].map(ratio),
    ...[each.worstLostMbps, each.worstAvoidableMbps, each.worstCongestionMbps].map(amount),
    each.rules?.toLocaleString("en") ?? "-",
    time(each.timeMs),
  ]);
  const remarks = [
    ...Object.entries(schemes).flatMap(([name, each]) => remarksOn(each).map((remark) => `${name}: ${remark}`)),
    ...Object.entries(unfinished).map(([name, cause]) => `${name} is left out: ${cause}`),
  ];
  const verdicts = Object.entries(schemes).map(([name, each]) => [name, verdictOn(each)]);
  return [
    ...(verdicts.length > 0 ? [...table(verdicts), ...scope, ""] : []),
    sizeText(comparison),
    failures.length === 1 ? `With ${failures[0]} down` : `Over ${count(failures.length, "failure")}, one at a time`,
    "",
    ...table([
      [
        "Scheme",
        "admitted",
        "baseline",
        "mean peak",
        "worst peak",
        "most lost",
        "avoidable",
        "most congested",
        "rules",
        "time",
      ],
      ...rows,
    ]),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
  ];
}

function remarksOn({ capacityLossMbps, bridges = [], notes }: Assessment): string[] {
  return [
    ...(capacityLossMbps > 0 ? [`its headroom costs ${rate(capacityLossMbps)} of throughput`] : []),
    ...(bridges.length > 0 ? [`makes no promise for ${count(bridges.length, "bridge")}: ${listOf(bridges, 3)}`] : []),
    ...notes,
  ];
}

import { count, listOf, rate, ratio } from "@sentinel/model";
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
  "worstAvoidableMbps",
] as (keyof Assessment)[];

export function comparisonCsv({ schemes }: Comparison): string[] {
  const cell = (value: unknown): string => (typeof value === "number" ? String(Number(value.toPrecision(10))) : "");
  return [
    ["scheme", ...CSV_COLUMNS].join(),
    ...Object.entries(schemes).map(([name, each]) => [name, ...CSV_COLUMNS.map((key) => cell(each[key]))].join()),
  ];
}

const time = (ms: number): string => (ms < 1000 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);
const amount = (mbps: number): string => (mbps === 0 ? "-" : rate(mbps));

export function comparisonText(comparison: Comparison): string[] {
  const { failures, schemes, unfinished } = comparison;
  const rows = Object.entries(schemes).map(([name, each]) => [
    name,
    rate(each.admittedMbps),
    ...[each.baselineUtilization, each.meanUtilization, each.worstUtilization].map(ratio),
    ...[each.worstLostMbps, each.worstAvoidableMbps, each.worstOverloadMbps].map(amount),
    each.rules?.toLocaleString("en") ?? "-",
    time(each.timeMs),
  ]);
  const remarks = [
    ...Object.entries(schemes).flatMap(([name, each]) => remarksOn(each).map((remark) => `${name}: ${remark}`)),
    ...Object.entries(unfinished).map(([name, cause]) => `${name} is left out: ${cause}`),
  ];
  return [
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
        "most overload",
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

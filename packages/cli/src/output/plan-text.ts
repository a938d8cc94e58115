import { count, isOverloaded, listOf, lossOf, lossText, matrixLabel, percent, rate, ratio } from "@sentinel/model";
import {
  strandedMbps,
  verdictText,
  withoutDeadSwitches,
  type FlowTable,
  type JudgedPlan,
  type PackedPlan,
  type Series,
} from "@sentinel/model";
import type { Verdict } from "@sentinel/proto";
import { sizeText, type PlanSummary } from "@sentinel/report";
import { section, table } from "./text.ts";

type Cases = PlanSummary["failures"];

/** How one matrix of a series fares. Its verdict is that of its worst state. */
export interface MatrixSummary extends Verdict {
  readonly matrix: number;
  readonly name: string;
  readonly safe: boolean;
  readonly demandMbps: number;
  readonly baselineUtilization: number;
  /** The highest of the baseline and all settled cases. */
  readonly maxUtilization: number;
  /** How many planned failures lose traffic. */
  readonly lossyCount: number;
  readonly worstFailure: string;
}

type MatrixFigures = Pick<MatrixSummary, "matrix" | "baselineUtilization"> & Pick<JudgedPlan, "verdict" | "severity">;

export const matrixSummaries = (results: readonly MatrixFigures[], { names }: Series): MatrixSummary[] =>
  results.map(({ matrix, baselineUtilization, verdict: { safe, demandMbps, lossyCount, worstFailure }, severity }) => ({
    ...{ matrix, name: names[matrix], safe, demandMbps, baselineUtilization },
    ...{ maxUtilization: severity.settledUtilization, lossyCount, worstFailure, ...severity.verdict },
  }));

/** Without a limit in its way, the solver ends well within this share of its bounds. */
const WIDE_GAP = 0.02;

const overloading = (cases: Cases): number =>
  cases.filter(({ settledUtilization }) => isOverloaded(settledUtilization)).length;

/** The cells of a column of losses, which a table has only if something is lost. A dead switch's own traffic is not. */
function lossCells(rows: readonly Verdict[]): { heading: string[]; cellOf: (row: Verdict) => string[] } {
  if (rows.every((row) => lossOf(row) === 0)) return { heading: [], cellOf: () => [] };
  return { heading: ["loses"], cellOf: (row) => [lossOf(row) === 0 ? "-" : lossText(withoutDeadSwitches(row))] };
}

function worstOf(title: string, cases: Cases): string[] {
  // What has no path is the same in every row, and has a table of its own.
  const rows = cases.map((each) => ({ ...each, noPathMbps: 0 }));
  const { heading, cellOf } = lossCells(rows);
  return section(
    [title, ...heading, "transient", "settled", "bound", "on any path", "fullest link"],
    rows.map((row) => [
      row.name,
      ...cellOf(row),
      ...[row.transientUtilization, row.settledUtilization, row.lowerBound].map(ratio),
      row.anyPathBound === undefined ? "" : ratio(row.anyPathBound),
      row.peakLink ?? "",
    ]),
  );
}

function worstMatrices(matrices: readonly MatrixSummary[]): string[] {
  const { heading, cellOf } = lossCells(matrices);
  return section(
    ["Worst matrices", ...heading, "lossy failures", "demand", "baseline", "highest peak", "worst failure"],
    matrices.map((row) => [
      matrixLabel(row.matrix, row.name),
      ...cellOf(row),
      String(row.lossyCount),
      rate(row.demandMbps),
      ...[row.baselineUtilization, row.maxUtilization].map(ratio),
      row.worstFailure,
    ]),
  );
}

function seriesRow(matrices: readonly MatrixSummary[]): string[] {
  const [highest] = matrices.toSorted((a, b) => b.maxUtilization - a.maxUtilization);
  const unsafe = matrices.filter(({ safe }) => !safe).length;
  const peak = `highest peak ${ratio(highest.maxUtilization)} in matrix ${matrixLabel(highest.matrix, highest.name)}`;
  return ["Matrices", `${matrices.length} planned, ${unsafe} not safe; ${peak}`];
}

function transientRow({ verdict, failures, risks }: PlanSummary): string[][] {
  const [highest] = [...failures, ...risks].sort((a, b) => b.transientUtilization - a.transientUtilization);
  if (verdict.failureCount === 0) return [];
  const peak = `peak ${ratio(highest.transientUtilization)} with ${highest.name} down`;
  return [
    ["Transient", `${verdict.transientOverloadCount} of ${verdict.failureCount} with a link overloaded; ${peak}`],
  ];
}

const gapText = ({ mean, worst }: PlanSummary["gap"]): string =>
  `${percent(mean)} on average, ${percent(worst)} at worst`;

function riskRows({ risks, protectsSwitches }: PlanSummary): string[][] {
  const splitting = risks.filter(({ cutOff }) => cutOff.length > 0).length;
  const planned = `${risks.length} planned, ${overloading(risks)} with a link overloaded, ${splitting} splitting the network`;
  return [
    ...(risks.length > 0 ? [["Risks", planned]] : []),
    ...(protectsSwitches ? [] : [["Switches", "not protected; --protect switches plans for the failure of each"]]),
  ];
}

/** The flags that may give a better plan. */
function hints({ baseline, anyPathGap, failures, risks }: PlanSummary, { flows, options }: PackedPlan): string[] {
  const { maxTunnels = 0, moveUnaffected } = options ?? {};
  const isGapWide = Math.max(baseline.gap, anyPathGap?.worst ?? 0) > WIDE_GAP;
  const full = isGapWide && maxTunnels > 0 ? countFull(flows, maxTunnels) : 0;
  return [
    ...(full > 0
      ? [`--max-tunnels may narrow the gap to the bound: ${count(full, "flow")} reached the limit of ${maxTunnels}.`]
      : []),
    ...(!moveUnaffected && overloading([...failures, ...risks]) > 0
      ? ["The bounds hold while only broken flows move; --move-unaffected may lower the overloads, by moving others."]
      : []),
  ];
}

/** The limit does not hold for pinned flows. */
function countFull({ tunnelStart, flowPinned }: FlowTable, maxTunnels: number): number {
  return flowPinned.reduce(
    (sum, isPinned, flow) => sum + +(isPinned === 0 && tunnelStart[flow + 1] - tunnelStart[flow] >= maxTunnels),
    0,
  );
}

/** The summary that an operator reads in ten seconds. `scope` says which demands it is about. */
export function planText(
  summary: PlanSummary & { readonly matrices?: readonly MatrixSummary[] },
  plan: PackedPlan,
  scope: readonly string[],
): string[] {
  const { baseline, failures, gap, anyPathGap, mip, risks, unprotected, unroutable } = summary;
  const where = baseline.peakLink === undefined ? "" : ` on ${baseline.peakLink}`;
  return [
    verdictText(summary.verdict),
    ...scope,
    "",
    sizeText(summary),
    "",
    ...table([
      ...(summary.matrices ? [seriesRow(summary.matrices)] : []),
      [
        "Baseline",
        `peak ${ratio(baseline.maxUtilization)}${where}${isOverloaded(baseline.maxUtilization) ? ": OVERLOADED" : ""}`,
      ],
      [
        "Failures",
        `${failures.length} planned, ${overloading(failures)} with a link overloaded, ${unprotected.length} with no way round`,
      ],
      ...riskRows(summary),
      ...transientRow(summary),
      ["Gap to bound", `baseline ${percent(baseline.gap)}; failures ${gapText(gap)}`],
      ...(anyPathGap ? [["", `failures on any path ${gapText(anyPathGap)}`]] : []),
      ...(risks.length > 0 ? [["", `risks ${gapText(summary.riskGap)}`]] : []),
      ...(mip
        ? [
            [
              "MIP gap",
              `${mip.proven} of ${failures.length} proven best over their candidates; ${percent(mip.worstGap)} at worst`,
            ],
          ]
        : []),
      [
        "Routes",
        `${count(summary.tunnels, "tunnel")} (${summary.spareTunnels} spare), ${count(summary.backups, "backup")}${risks.length > 0 ? `, ${count(summary.deeperBackups, "deeper backup")}` : ""}`,
      ],
    ]),
    ...worstMatrices(summary.matrices ?? []),
    ...worstOf("Worst failures", failures),
    ...worstOf("Worst risks", risks),
    ...section(
      ["Cannot be protected", "loses", "cuts off"],
      unprotected.map(({ circuit, lostMbps, cutOff }) => [circuit, rate(lostMbps), listOf(cutOff, 2)]),
    ),
    ...section(
      ["Risks that split the network", "loses", "cuts off"],
      risks
        .filter(({ cutOff }) => cutOff.length > 0)
        .map((risk) => [risk.name, rate(strandedMbps(risk)), listOf(risk.cutOff, 2)]),
    ),
    ...section(
      ["Risks with a one-way dead end", "loses until the flip"],
      risks
        .filter(({ transientAvoidableMbps }) => transientAvoidableMbps > 0)
        .map(({ name, transientAvoidableMbps }) => [name, rate(transientAvoidableMbps)]),
    ),
    ...section(
      ["No path, even with no failure", "demand"],
      unroutable.map(({ ingress, egress, rateMbps }) => [`${ingress} to ${egress}`, rate(rateMbps)]),
    ),
    "",
    ...hints(summary, plan),
  ];
}

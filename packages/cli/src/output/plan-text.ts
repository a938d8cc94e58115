import { count, isOverloaded, listOf, percent, rate, ratio, type FlowTable, type PlanOptions } from "@sentinel/model";
import { sizeText, type PlanSummary } from "@sentinel/report";
import { settingsFrom } from "@sentinel/te";
import { section, table } from "./text.ts";

type Cases = PlanSummary["failures"];

/** Without a limit in its way, the solver ends well within this share of its bounds. */
const WIDE_GAP = 0.02;

const overloading = (cases: Cases): number =>
  cases.filter(({ settledUtilization }) => isOverloaded(settledUtilization)).length;

const worstOf = (title: string, cases: Cases): string[] =>
  section(
    [title, "transient", "settled", "bound", "on any path", "fullest link"],
    cases.map(({ name, transientUtilization, settledUtilization, lowerBound, anyPathBound, peakLink = "" }) => [
      name,
      ...[transientUtilization, settledUtilization, lowerBound].map(ratio),
      anyPathBound === undefined ? "" : ratio(anyPathBound),
      peakLink,
    ]),
  );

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
function hints(summary: PlanSummary, flows: FlowTable, options: PlanOptions): string[] {
  const { baseline, anyPathGap, failures, risks } = summary;
  const { maxTunnels, moveUnaffected } = settingsFrom(options);
  const isGapWide = Math.max(baseline.gap, anyPathGap?.worst ?? 0) > WIDE_GAP;
  const full = isGapWide ? countFull(flows, maxTunnels) : 0;
  return [
    ...(full > 0
      ? [`--max-tunnels may narrow the gap to the bound: ${count(full, "flow")} reached the limit of ${maxTunnels}.`]
      : []),
    ...(!moveUnaffected && overloading([...failures, ...risks]) > 0
      ? ["--move-unaffected may lower the overloads, by moving flows that a failure does not break."]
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

/** The summary that an operator reads in ten seconds. `flows` are those of the plan. */
export function planText(summary: PlanSummary, flows: FlowTable, flags: PlanOptions & { out?: string }): string[] {
  const { baseline, failures, gap, anyPathGap, mip, risks, unprotected, unroutable } = summary;
  const where = baseline.peakLink === undefined ? "" : ` on ${baseline.peakLink}`;
  return [
    sizeText(summary),
    "",
    ...table([
      [
        "Baseline",
        `peak ${ratio(baseline.maxUtilization)}${where}${isOverloaded(baseline.maxUtilization) ? ": OVERLOADED" : ""}`,
      ],
      [
        "Failures",
        `${failures.length} planned, ${overloading(failures)} with a link overloaded, ${unprotected.length} with no way round`,
      ],
      ...riskRows(summary),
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
        .sort((a, b) => b.lostMbps - a.lostMbps)
        .map(({ name, lostMbps, cutOff }) => [name, rate(lostMbps), listOf(cutOff, 2)]),
    ),
    ...section(
      ["Risks with a one-way dead end", "loses until the flip"],
      risks
        .filter(({ avoidableMbps }) => avoidableMbps > 0)
        .map(({ name, avoidableMbps }) => [name, rate(avoidableMbps)]),
    ),
    ...section(
      ["No path, even with no failure", "demand"],
      unroutable.map(({ ingress, egress, rateMbps }) => [`${ingress} to ${egress}`, rate(rateMbps)]),
    ),
    "",
    ...hints(summary, flows, flags),
    flags.out === undefined ? "The plan was not saved; --out FILE saves it." : `Plan written to ${flags.out}`,
  ];
}

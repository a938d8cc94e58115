import { count, isOverloaded, listOf, percent, rate, ratio } from "@sentinel/model";
import { sizeText, type PlanSummary } from "@sentinel/report";
import { section, table } from "./text.ts";

/** The summary that an operator reads in ten seconds. */
export function planText(summary: PlanSummary, writtenTo: string | undefined): string[] {
  const { baseline, failures, gap, mip, unprotected, unroutable } = summary;
  const overloading = failures.filter(({ settledUtilization }) => isOverloaded(settledUtilization));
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
        `${failures.length} planned, ${overloading.length} with a link overloaded, ${unprotected.length} with no way round`,
      ],
      [
        "Gap to bound",
        `baseline ${percent(baseline.gap)}; failures ${percent(gap.mean)} on average, ${percent(gap.worst)} at worst`,
      ],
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
        `${count(summary.tunnels, "tunnel")} (${summary.spareTunnels} spare), ${count(summary.backups, "backup")}`,
      ],
    ]),
    ...section(
      ["Worst failures", "transient", "settled", "bound", "fullest link"],
      failures.map(({ name, transientUtilization, settledUtilization, lowerBound, peakLink = "" }) => [
        name,
        ...[transientUtilization, settledUtilization, lowerBound].map(ratio),
        peakLink,
      ]),
    ),
    ...section(
      ["Cannot be protected", "loses", "cuts off"],
      unprotected.map(({ circuit, lostMbps, cutOff }) => [circuit, rate(lostMbps), listOf(cutOff, 2)]),
    ),
    ...section(
      ["No path, even with no failure", "demand"],
      unroutable.map(({ ingress, egress, rateMbps }) => [`${ingress} to ${egress}`, rate(rateMbps)]),
    ),
    "",
    writtenTo === undefined ? "The plan was not saved; --out FILE saves it." : `Plan written to ${writtenTo}`,
  ];
}

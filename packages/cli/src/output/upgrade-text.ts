import type { Upgrade } from "@sentinel/capacity";
import { amount, count, csvLine, listOf, percent, rate, ratio, verdictText } from "@sentinel/model";
import { sizeText, type NetworkSize } from "@sentinel/report";
import { section, table } from "./text.ts";

type Summary = NetworkSize & Omit<Upgrade, "network" | "demands" | "plan">;

export const upgradeCsv = ({ upgrades }: Summary): string[] => [
  "circuit,addedMbps,cost,isNew,forcedBy",
  ...upgrades.map(({ circuit, addedMbps, cost, isNew, forcedBy }) =>
    csvLine([circuit, addedMbps, cost, String(isNew), forcedBy]),
  ),
];

/** `scope` says which demands it is about. */
export function upgradeText(
  summary: Summary,
  scope: readonly string[],
  { out, report }: { out?: string; report?: string },
): string[] {
  const { cost, lowerBound, upgrades, utilizationBefore, maxUtilization, utilizationBound, bridges } = summary;
  const gap =
    lowerBound > 0
      ? `, at most ${percent(cost / lowerBound - 1)} above the least possible (${amount(lowerBound)})`
      : "";
  const lowest = utilizationBound === undefined ? "" : `; the budget can give no less than ${ratio(utilizationBound)}`;
  const rows = upgrades.map((item) => [
    `  ${item.circuit}${item.isNew ? " (new)" : ""}`,
    rate(item.addedMbps),
    amount(item.cost),
    item.forcedBy ?? "no failure",
  ]);
  return [
    verdictText(summary.verdict, upgrades.length > 0 ? " once upgraded" : ""),
    ...scope,
    "",
    sizeText(summary),
    "",
    ...table([
      [
        "Worst peak",
        `${ratio(utilizationBefore)} today${upgrades.length > 0 ? `, ${ratio(maxUtilization)} upgraded` : ""}${lowest}`,
      ],
      [
        "Cost",
        upgrades.length > 0 ? `${amount(cost)} on ${count(upgrades.length, "circuit")}${gap}` : "nothing is bought",
      ],
    ]),
    ...(rows.length > 0 ? ["", ...table([["Buy", "added", "cost", "forced by"], ...rows])] : []),
    ...section(
      ["Bridges", "removed", "by any of"],
      bridges.map(({ circuit, isRemoved, removedBy }) => [
        circuit,
        isRemoved ? "yes" : "no",
        listOf(removedBy, 3) || "no candidate",
      ]),
    ),
    ...(out === undefined && report === undefined ? [] : [""]),
    ...(out === undefined ? [] : [`Upgraded network written to ${out}`]),
    ...(report === undefined ? [] : [`Report written to ${report}`]),
  ];
}

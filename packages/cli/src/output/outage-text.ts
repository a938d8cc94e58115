// What `what-if` and `plans what-if` both say of an outage.
import { listOf, rate, ratio } from "@sentinel/model";
import { table } from "./text.ts";

export interface StateSummary {
  readonly maxUtilization: number;
  readonly lostMbps: number;
  readonly cutOffMbps: number;
  readonly avoidableMbps: number;
  readonly peakLink: string | undefined;
}

export interface OutageFacts {
  readonly transient: StateSummary;
  readonly settled: StateSummary;
  readonly activeCase: string | undefined;
  readonly cutOffSwitches: readonly string[];
  readonly replanned?: StateSummary;
}

export function stateText({
  maxUtilization,
  peakLink,
  lostMbps,
  avoidableMbps,
}: Omit<StateSummary, "cutOffMbps">): string {
  const avoidable =
    avoidableMbps > 0 ? `, ${avoidableMbps < lostMbps ? rate(avoidableMbps) : "all"} of it avoidable` : "";
  const where = peakLink === undefined ? "" : ` on ${peakLink}`;
  return `peak ${ratio(maxUtilization)}${where}, ${lostMbps > 0 ? rate(lostMbps) : "nothing"} lost${avoidable}`;
}

export function outageTable({ transient, settled, activeCase, cutOffSwitches, replanned }: OutageFacts): string[] {
  const cutOff = [
    ...(cutOffSwitches.length > 0
      ? [`${listOf(cutOffSwitches, 6)} ${cutOffSwitches.length > 1 ? "are" : "is"} cut off`]
      : []),
    ...(settled.cutOffMbps > 0 ? [`${rate(settled.cutOffMbps)} cannot be saved`] : []),
  ];
  return table([
    ["Transient", stateText(transient)],
    [
      "Settled",
      activeCase === undefined
        ? "the same: this set is no planned circuit or risk, so no weights change"
        : stateText(settled),
    ],
    ...(replanned ? [["Planned again", stateText(replanned)]] : []),
    ...(cutOff.length > 0 ? [["No path", cutOff.join("; ")]] : []),
  ]);
}

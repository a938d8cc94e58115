// What `what-if` and `plans what-if` both say of an outage.
import { cutOffText, lossOf, lossText, rate, ratio, safetyWord, type FlowLoss } from "@sentinel/model";
import type { Verdict } from "@sentinel/proto";
import { section, table } from "./text.ts";

export interface StateSummary extends Verdict {
  readonly maxUtilization: number;
  /** `cutOffMbps` plus `avoidableMbps`. */
  readonly lostMbps: number;
  readonly peakLink: string | undefined;
}

export interface OutageFacts {
  readonly transient: StateSummary;
  readonly settled: StateSummary;
  readonly activeCase: string | undefined;
  readonly cutOffSwitches: readonly string[];
  readonly replanned?: StateSummary;
}

export function stateText(state: StateSummary): string {
  const where = state.peakLink === undefined ? "" : ` on ${state.peakLink}`;
  return `peak ${ratio(state.maxUtilization)}${where}, ${lossText(state)}`;
}

/** The verdict on the settled state. */
export const outageVerdictText = (settled: Verdict): string =>
  `${safetyWord(lossOf(settled) === 0)}: ${lossText(settled)} once it has settled`;

export function outageTable({ transient, settled, activeCase, cutOffSwitches, replanned }: OutageFacts): string[] {
  const cutOff = [
    ...(cutOffSwitches.length > 0 ? [cutOffText(cutOffSwitches)] : []),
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

export const lossesText = (losses: readonly FlowLoss[]): string[] =>
  section(
    ["Flows that lose traffic", "demand", "lost"],
    losses.map(({ ingress, egress, rateMbps, verdict }) => [
      `${ingress} to ${egress}`,
      rate(rateMbps),
      verdict.deadSwitchMbps > 0 ? "all, as its switch is dead" : lossText(verdict),
    ]),
  );

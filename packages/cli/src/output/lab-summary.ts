import type { LabRun } from "@sentinel/lab";
import { count, listOf } from "@sentinel/model";
import { table } from "./text.ts";

/** Packets are totals over the runs, and times are medians. */
export interface LabSummary {
  readonly sent: number;
  readonly lost: number;
  readonly reordered: number;
  readonly outageMs: number | null;
  readonly maxDelayMs: number | null;
  readonly flipMs: number | null;
  readonly replanMs: number | null;
  /** The lab's rates over the network's. */
  readonly scale: number | null;
  readonly runs: readonly LabRun[];
}

function median(values: readonly (number | null)[]): number | null {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  return sorted.length === 0 ? null : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function summariseLab(runs: readonly LabRun[], scale: number | undefined): LabSummary {
  const total = (key: "sent" | "lost" | "reordered"): number => runs.reduce((sum, run) => sum + run[key], 0);
  return {
    sent: total("sent"),
    lost: total("lost"),
    reordered: total("reordered"),
    outageMs: median(runs.map(({ outageMs }) => outageMs)),
    maxDelayMs: median(runs.map(({ maxDelayMs }) => maxDelayMs)),
    flipMs: median(runs.map(({ flipMs }) => flipMs)),
    replanMs: median(runs.map(({ replanMs }) => replanMs)),
    scale: scale ?? null,
    runs,
  };
}

const time = (ms: number | null): string => (ms === null ? "-" : `${ms.toFixed(1)} ms`);

export function labText({ runs, scale, replanMs, ...all }: LabSummary): string[] {
  const packets = (of: Pick<LabRun, "sent" | "lost" | "reordered">): string[] =>
    [of.sent, of.lost, of.reordered].map(String);
  const rows = runs.map((run) => [
    ((run.circuits.length > 1 ? run.activeCase : undefined) ?? listOf(run.circuits, 3)) +
      (run.isOverloaded ? " *" : ""),
    ...packets(run),
    run.outageMs === null && run.pairsCutOff === 0 ? "did not end" : time(run.outageMs),
    time(run.maxDelayMs),
    run.flipMs === null ? "none" : `${run.pointersFlipped} in ${time(run.flipMs)}`,
    `${run.pairsDelivering} of ${run.pairs}${run.pairsCutOff > 0 ? `, ${run.pairsCutOff} with no way round` : ""}`,
  ]);
  const totals = ["Total, median", ...packets(all), time(all.outageMs), time(all.maxDelayMs), time(all.flipMs), ""];
  const scaled =
    scale === null
      ? "links not limited"
      : `rates and capacities at 1 in ${Number((1 / scale).toPrecision(3)).toLocaleString("en")}`;
  return [
    `${count(runs.length, "failure")} on Open vSwitch, ${scaled}`,
    "",
    ...table([
      ["Failed", "sent", "lost", "reordered", "outage", "longest delay", "pointers flipped", "pairs delivering"],
      ...rows,
      ...(runs.length > 1 ? [totals] : []),
    ]),
    ...(replanMs === null ? [] : ["", `The cluster's new plan took over after ${time(replanMs)}.`]),
    ...(runs.some(({ isOverloaded }) => isOverloaded)
      ? ["", "* The plan overloads a link here, so congestion loses packets too."]
      : []),
  ];
}

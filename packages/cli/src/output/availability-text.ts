import type { Availability } from "@sentinel/capacity";
import { amount, count, csvLine, nines, rate } from "@sentinel/model";
import { sizeText, type NetworkSize } from "@sentinel/report";
import { section, table } from "./text.ts";

type Figures = Omit<Availability, "plan">;

export const availabilityCsv = ({ flows }: Figures): string[] => [
  "ingress,egress,rateMbps,low,high,minutesAYear,expectedLostMbps",
  ...flows.map((flow) =>
    csvLine([flow.ingress, flow.egress, flow.rateMbps, flow.low, flow.high, flow.minutesAYear, flow.expectedLostMbps]),
  ),
];

export const rangeText = ({ low, high }: Availability["network"]): string =>
  nines(low) === nines(high) ? nines(low) : `${nines(low)} to ${nines(high)}`;

function effortText({ states, unvisited, stoppedBy }: Figures): string {
  if (stoppedBy === "all states") return `all ${count(states, "state")}`;
  const why = stoppedBy === "precision" ? "which is within --precision" : "as --max-states is spent";
  return `the likeliest ${count(states, "state")}, leaving a probability of ${unvisited.toExponential(1)}, ${why}`;
}

/** `scope` says which demands it is about. */
export function availabilityText(
  size: NetworkSize,
  figures: Figures,
  scope: readonly string[],
  report: string | undefined,
): string[] {
  const { network, flows, causes } = figures;
  return [
    sizeText(size),
    ...scope,
    "",
    ...table([
      [
        "All flows in full",
        `${rangeText(network)} of the time${figures.switchesLeftOut ? ", if no switch fails" : ""}; short for up to ${amount(network.minutesAYear)} minutes a year`,
      ],
      ["Expected loss", rate(network.expectedLostMbps)],
      ["Visited", effortText(figures)],
    ]),
    ...section(
      ["Least available flows", "in full", "minutes a year", "expected loss"],
      flows.map((flow) => [
        `${flow.ingress} to ${flow.egress}`,
        rangeText(flow),
        amount(flow.minutesAYear),
        rate(flow.expectedLostMbps),
      ]),
    ),
    ...section(
      ["Causes of loss", "kind", "unavailability", "expected loss"],
      causes
        .filter(({ expectedLostMbps }) => expectedLostMbps > 0)
        .map((cause) => [cause.name, cause.kind, amount(cause.unavailability), rate(cause.expectedLostMbps)]),
    ),
    ...(report === undefined ? [] : ["", `Report written to ${report}`]),
  ];
}

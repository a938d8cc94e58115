// What the switches have counted, for a person.
import { count, pairKey, rate, ratio } from "@sentinel/model";
import type { Demand } from "@sentinel/proto";
import type { LinkLoad, MeasuredDemand, Measuring } from "@sentinel/proto/api";
import { table } from "./text.ts";

/** `measured` is undefined unless the network's demands are. A flow with no demand is listed if it has traffic. */
export function demandsText(demands: readonly Demand[], measured: readonly MeasuredDemand[] | undefined): string[] {
  const rowOf = ({ ingress, egress, rateMbps, fixed }: Omit<Demand, "pinnedTunnels">): string[] => [
    ...[ingress, egress],
    rate(rateMbps) + (fixed ? " (fixed)" : ""),
  ];
  if (!measured) return table([["From", "to", "rate"], ...demands.map(rowOf)]);

  const figures = new Map(measured.map((figure) => [pairKey(figure), figure]));
  const given = new Set(demands.map(pairKey));
  const others = measured.filter((figure) => figure.rateMbps > 0 && !given.has(pairKey(figure)));
  return table([
    ["From", "to", "rate", "measured"],
    ...[...demands, ...others.map((figure) => ({ ...figure, rateMbps: 0 }))].map((demand) => [
      ...rowOf(demand),
      figureText(figures.get(pairKey(demand))),
    ]),
  ]);
}

function figureText(figure: MeasuredDemand | undefined): string {
  if (!figure) return "not yet";
  return rate(figure.rateMbps) + (figure.stale ? ` (stale, from ${figure.measureTime?.toISOString() ?? ""})` : "");
}

export function measuringText({ reportTime, freshCount, staleCount, error }: Measuring): string {
  if (error !== "") return `measured, but not reported: ${error}`;
  if (!reportTime) return "being measured; this agent has yet to end an interval";
  return `${count(freshCount, "flow")} measured and ${staleCount} stale, at ${reportTime.toISOString()}`;
}

/** The fullest first. */
export function loadsText(loads: readonly LinkLoad[]): string[] {
  const utilizationOf = ({ measuredMbps = 0, capacityMbps }: LinkLoad): number => measuredMbps / capacityMbps;
  return table([
    ["Link", "circuit", "planned", "measured", "utilisation", ""],
    ...loads
      .toSorted((a, b) => utilizationOf(b) - utilizationOf(a))
      .map((load) => [
        ...[`${load.from} -> ${load.to}`, load.circuit, rate(load.plannedMbps)],
        ...(load.measuredMbps === undefined ? ["-", "-"] : [rate(load.measuredMbps), ratio(utilizationOf(load))]),
        load.stale ? "stale" : load.apart ? "apart" : "",
      ]),
  ]);
}

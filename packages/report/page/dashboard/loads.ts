// Each link's measured and planned load, on the chart.
import type { Chart, Load } from "@sentinel/report/news";
import { linkFinder } from "../chart.ts";
import type { Stage } from "../stages.ts";
import type { Troubles } from "./troubles.ts";

export interface LinkLoad {
  /** Its position on the chart. */
  readonly link: number;
  readonly label: string;
  readonly circuit: string;
  readonly capacityMbps: number;
  readonly plannedMbps: number;
  readonly measuredMbps: number | undefined;
  readonly remark: Load[4];
}

/** With `areOld`, the agent has given no new ones for too long, and so cannot have said which are stale. */
export function linkLoadsOn(chart: Chart, loads: readonly Load[], areOld: boolean): LinkLoad[] {
  const find = linkFinder(chart);
  return loads.flatMap(([circuit, from, plannedMbps, measuredMbps, remark]) => {
    const link = find(circuit, from);
    if (link === undefined) return [];
    const { label, capacityMbps } = chart.links[link];
    const figures = { capacityMbps, plannedMbps, measuredMbps: measuredMbps ?? undefined };
    return [{ link, label, circuit, ...figures, remark: areOld ? "stale" : remark }];
  });
}

export function utilizationOf(load: LinkLoad, kind: "plannedMbps" | "measuredMbps"): number | undefined {
  const mbps = load[kind];
  return mbps === undefined ? undefined : mbps / load.capacityMbps;
}

/** "Measured" and "Planned", or neither while no plan is in use. */
export function loadStages(
  chart: Chart,
  loads: readonly LinkLoad[],
  { circuits }: Troubles,
  verdict: Stage["verdict"],
): Stage[] {
  if (loads.length === 0) return [];
  const dead = new Set(
    circuits.filter(({ state }) => state === "down" || state === "miscabled").map(({ name }) => name),
  );
  const stage = (name: string, remark: string, kind: "plannedMbps" | "measuredMbps"): Stage => {
    const utilization = chart.links.map((): number | undefined => undefined);
    const isOld = chart.links.map(() => false);
    let [peak, fullest]: [number?, string?] = [];
    // The last figure of a dead circuit is from before it failed.
    for (const load of loads.filter(({ circuit }) => !dead.has(circuit))) {
      const figure = (utilization[load.link] = utilizationOf(load, kind));
      isOld[load.link] = kind === "measuredMbps" && load.remark === "stale";
      if (figure !== undefined && figure > (peak ?? -1))
        [peak, fullest] = [figure, figure > 0 ? load.label : undefined];
    }
    return { name, remark, peak, fullest, verdict, picture: { utilization, isOld } };
  };
  return [
    stage("Measured", "by the ports' counters", "measuredMbps"),
    stage("Planned", "with the weights in use", "plannedMbps"),
  ];
}

import { packReweights, peakOf, type PackedBackups, type PackedFailure, type PackedPlan } from "@sentinel/model";
import { EarlierRoutes } from "../baseline/earlier-routes.ts";
import { bridgesOf } from "../bridges.ts";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { Breakage } from "../failure/breakage.ts";
import { Graph } from "../graph.ts";
import { CASE_GAP } from "../settled/settle.ts";
import { MendedBackups } from "./mended-backups.ts";
import { TransientPeaks } from "./transient-peaks.ts";

type EarlierPlan = Pick<PackedPlan, "network" | "flows" | "failures">;

/** A case but for its peak. */
interface Repair {
  readonly backups: PackedBackups;
  /** By link. */
  readonly backupMbps: Float64Array;
  readonly lostMbps: number;
  readonly bound: number;
}

const highestProven = (bound: number): number => Math.min(1, bound * (1 + CASE_GAP));

/**
 * The cases of circuits that need no search after a change: those whose `MendedBackups` overload no link, and leave a
 * peak that a bound proves. The earlier plan must have been made under the same options. There are none if a link is
 * new or has another delay, as that may offer shorter backups.
 */
export function mendCases(index: BaselineIndex, earlier: EarlierPlan): PackedFailure[] {
  const { network, settings, baselineBound, baselinePeak } = index;
  if (index.flowPinned.includes(1) || settings.backupsAvoidIngress) return [];
  // Few cases have a lower peak than the baseline, so there is no use in trying where that would not pass itself.
  if (baselinePeak > highestProven(baselineBound)) return [];
  const routes = new EarlierRoutes({ network, flows: index }, earlier);
  const isAsBefore = (link: number, old: number): boolean =>
    link !== NONE && network.links[link].delayMs === earlier.network.links[old].delayMs;
  if (routes.linkNow.filter(isAsBefore).length < network.links.length) return [];
  const graph = new Graph(network, settings.metric);
  const mended = new MendedBackups(index, graph, routes);
  const peaks = new TransientPeaks(index, graph);
  const breakage = new Breakage(index, graph);
  // Where links are one-way, a spare may save a flow that has no backup.
  const bridges = new Set(graph.hasOneWayLinks ? [] : bridgesOf(network));
  const earlierCases = new Map(earlier.failures.map((failure) => [failure.name, failure]));

  const repairOf = (circuit: number): Repair | undefined => {
    const { name, links } = graph.circuits[circuit];
    const before = earlierCases.get(name);
    // A case that needed new weights is likely to need them again.
    if (before?.reweights.flow.length !== 0) return undefined;
    if (bridges.has(name)) return withoutBridge(index, graph, breakage, links);
    const backups = mended.mend(circuit, before.backups);
    return backups && { backups, backupMbps: mended.loadMbps, lostMbps: 0, bound: baselineBound };
  };

  return graph.circuits.flatMap(({ name, links }, circuit) => {
    const repair = repairOf(circuit);
    const peak = repair && peaks.peakWithin(highestProven(repair.bound), circuit, repair.backupMbps);
    if (!peak) return [];
    const transient = { maxUtilization: peak.maxUtilization, lostMbps: repair.lostMbps, peakLink: peak.peakLink };
    const lowerBound = Math.min(repair.bound, peak.maxUtilization);
    const settled = { lowerBound, anyPathBound: lowerBound, ...transient };
    return { name, links: [...links], backups: repair.backups, reweights: packReweights([]), transient, settled };
  });
}

/** A bridge loses all of its victims, and each of their flows must still load one of its tunnels up to the break. */
function withoutBridge(index: BaselineIndex, graph: Graph, breakage: Breakage, deadLinks: readonly number[]): Repair {
  const { flowRate, linkStart, links } = index;
  breakage.fail(deadLinks);
  const { victimStart, victimTunnel, victimHop, victimRate } = breakage;
  const fixedMbps = breakage.unaffectedLoad().slice();
  /** By link: how many tunnels of the present flow load it. */
  const users = new Int32Array(graph.linkCount);
  let lostMbps = 0;
  for (let affected = 0; affected < breakage.flowCount; affected++) {
    const [first, end] = [victimStart[affected], victimStart[affected + 1]];
    for (let victim = first; victim < end; victim++) {
      lostMbps += victimRate[victim];
      for (let hop = linkStart[victimTunnel[victim]]; hop < victimHop[victim]; hop++)
        if (++users[links[hop]] === end - first) fixedMbps[links[hop]] += flowRate[breakage.flow[affected]];
    }
    for (let victim = first; victim < end; victim++)
      for (let hop = linkStart[victimTunnel[victim]]; hop < victimHop[victim]; hop++) users[links[hop]] = 0;
  }
  const bound = peakOf(fixedMbps, graph.capacityMbps).maxUtilization;
  return { backups: Uint32Array.of(0), backupMbps: new Float64Array(graph.linkCount), lostMbps, bound };
}

import { peakOf, type Circuit } from "@sentinel/model";
import type { Backup, Reweight, WholeFailure } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { CaseSearch } from "./case-search.ts";

/** The outcome of a search, as it goes into the plan. */
export function describeFailure(
  index: BaselineIndex,
  circuit: Circuit,
  search: CaseSearch,
  lowerBound: number,
): WholeFailure {
  const { breakage, backups } = search;
  let transientLostMbps = 0;
  let settledLostMbps = 0;
  for (let victim = 0; victim < breakage.victimCount; victim++) {
    if (backups.pathOf[victim] !== NONE) continue;
    transientLostMbps += breakage.victimRate[victim];
    settledLostMbps += backups.settledRate[victim];
  }
  const transient = peakOf(backups.transient.load, backups.transient.capacity);
  const settled = peakOf(backups.settled.load, backups.settled.capacity);
  return {
    name: circuit.name,
    links: [...circuit.links],
    backups: describeBackups(index, search),
    reweights: describeReweights(search),
    transient: { maxUtilization: transient.maxUtilization, lostMbps: transientLostMbps, peakLink: transient.peakLink },
    settled: {
      maxUtilization: settled.maxUtilization,
      lostMbps: settledLostMbps,
      peakLink: settled.peakLink,
      lowerBound: Math.min(lowerBound, settled.maxUtilization),
    },
  };
}

function describeBackups(
  { tunnelId, tunnelWeight, settings }: BaselineIndex,
  { breakage, detours, backups }: CaseSearch,
): Backup[] {
  const { paths } = detours.backups;
  const described: Backup[] = [];
  for (let detour = 0; detour < detours.count; detour++)
    for (let path = paths.first[detour]; path !== NONE; path = paths.next[path]) {
      const tunnelIds: number[] = [];
      for (let victim = detours.firstVictim[detour]; victim !== NONE; victim = detours.nextVictim[victim]) {
        const tunnel = breakage.victimTunnel[victim];
        const isUsed = tunnelWeight[tunnel] > 0 || backups.settledRate[victim] > 0;
        if (backups.pathOf[victim] === path && isUsed) tunnelIds.push(tunnelId[tunnel]);
      }
      if (tunnelIds.length > 0) described.push({ links: paths.linksOf(path), tunnelIds });
    }
  return settings.backupsAvoidIngress ? withoutRepeats(described) : described;
}

/** With a detour for each ingress, several can arrive at one path. */
function withoutRepeats(backups: readonly Backup[]): Backup[] {
  const byPath = new Map<string, Backup>();
  for (const backup of backups) {
    const first = byPath.get(backup.links.join());
    if (first) first.tunnelIds.push(...backup.tunnelIds);
    else byPath.set(backup.links.join(), backup);
  }
  return [...byPath.values()];
}

function describeReweights({ breakage, weights }: CaseSearch): Reweight[] {
  const reweights: Reweight[] = [];
  for (let flexible = 0; flexible < breakage.flexibleCount; flexible++) {
    if (!weights.isChanged(flexible)) continue;
    const rates: number[] = [];
    for (let choice = breakage.choiceStart[flexible]; choice < breakage.choiceStart[flexible + 1]; choice++)
      rates.push(weights.rate[choice]);
    const total = rates.reduce((sum, rate) => sum + rate, 0);
    reweights.push({ flow: breakage.flexibleFlow[flexible], weights: rates.map((rate) => rate / total) });
  }
  return reweights.sort((a, b) => a.flow - b.flow);
}

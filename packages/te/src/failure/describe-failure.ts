import { peakOf, sharedUints, type Circuit, type PackedBackups, type PackedFailure } from "@sentinel/model";
import { NONE } from "../engine/path-tree.ts";
import { packWeights } from "../settled/describe-moves.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { CaseSearch } from "./case-search.ts";

/** The outcome of a search as it goes into the plan, but for its bounds. A flow's new spares follow its tunnels. */
export function describeFailure(index: BaselineIndex, circuit: Circuit, search: CaseSearch): PackedFailure {
  const { breakage, backups, reroutes } = search;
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
    reweights: packWeights(reroutes),
    transient: { maxUtilization: transient.maxUtilization, lostMbps: transientLostMbps, peakLink: transient.peakLink },
    settled: {
      maxUtilization: settled.maxUtilization,
      lostMbps: settledLostMbps,
      peakLink: settled.peakLink,
      lowerBound: 0,
    },
  };
}

function describeBackups(index: BaselineIndex, search: CaseSearch): PackedBackups {
  const { breakage, detours } = search;
  const { paths } = detours.backups;
  const backupOf = usedBackups(index, search);
  /** By path: how many tunnels continue on it, and then where the next of their ids goes. */
  const slot = new Int32Array(paths.pathLimit);
  for (let victim = 0; victim < backupOf.length; victim++) if (backupOf[victim] !== NONE) slot[backupOf[victim]]++;
  let size = 1;
  for (let path = 0; path < slot.length; path++)
    if (slot[path] > 0) size += 2 + paths.end[path] - paths.start[path] + slot[path];

  // The bulk of a plan, which then passes between threads with no copy.
  const packed = sharedUints(size);
  for (let path = 0, at = 1; path < slot.length; path++) {
    if (slot[path] === 0) continue;
    packed[0]++;
    packed[at++] = paths.end[path] - paths.start[path];
    for (let hop = paths.start[path]; hop < paths.end[path]; hop++) packed[at++] = paths.links[hop];
    packed[at++] = slot[path];
    at += slot[path];
    slot[path] = at - slot[path];
  }
  for (let victim = 0; victim < backupOf.length; victim++)
    if (backupOf[victim] !== NONE) packed[slot[backupOf[victim]]++] = index.tunnelId[breakage.victimTunnel[victim]];
  return packed;
}

/** By victim: the path of its backup, or NONE if it has none or is a spare that the case does not use. */
function usedBackups(
  { tunnelWeight, settings }: BaselineIndex,
  { breakage, detours, backups }: CaseSearch,
): Int32Array {
  const backupOf = backups.pathOf.slice(0, breakage.victimCount);
  for (let victim = 0; victim < backupOf.length; victim++)
    if (backups.settledRate[victim] === 0 && tunnelWeight[breakage.victimTunnel[victim]] === 0) backupOf[victim] = NONE;
  if (!settings.backupsAvoidIngress) return backupOf;

  // With a detour for each ingress, several can arrive at one path.
  const firstWith = new Map<string, number>();
  return backupOf.map((path) => {
    if (path === NONE) return NONE;
    const links = detours.backups.paths.linksOf(path).join();
    if (!firstWith.has(links)) firstWith.set(links, path);
    return firstWith.get(links) ?? path;
  });
}

import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { CaseSearch } from "./case-search.ts";

/** A tunnel that one failure case would like to have in equal parts, each with a backup of its own. */
export interface Split {
  readonly flow: number;
  readonly tunnelId: number;
  readonly parts: number;
}

/** A case asks for splits when whole backups leave its peak this much above that of fractional ones. */
const ROUNDING_LOSS = 0.02;
/** A part should fill no more than this share of the fullest link. */
const PART_SIZE = 0.15;
const MOST_PARTS = 4;

/** The victims that are too large for any one backup to carry well, after a case is solved. */
export function findSplits(index: BaselineIndex, { breakage, detours, backups, backupSearch }: CaseSearch): Split[] {
  const { relaxedPeak } = backupSearch;
  const { transient, pathOf } = backups;
  if (index.settings.disjointTunnels || transient.peak() <= relaxedPeak * (1 + ROUNDING_LOSS)) return [];

  const link = transient.peakLink();
  const fairLoad = relaxedPeak * transient.capacity[link];
  const splits: Split[] = [];
  const order = breakage.largestFirst();
  for (let at = 0; at < breakage.victimCount; at++) {
    const victim = order[at];
    const rate = breakage.victimRate[victim];
    if (rate < transient.load[link] - fairLoad || pathOf[victim] === NONE) continue;
    const tunnel = breakage.victimTunnel[victim];
    const flow = breakage.victimFlow[victim];
    if (index.flowPinned[flow] === 1 || !detours.backups.paths.crosses(pathOf[victim], link)) continue;
    const parts = Math.min(MOST_PARTS, Math.max(2, Math.ceil(rate / (PART_SIZE * fairLoad))));
    splits.push({ flow, tunnelId: index.tunnelId[tunnel], parts });
  }
  return splits;
}

import { lowerPeak, SOFT_START, USUAL_EFFORT, type Effort } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import type { Graph } from "../graph.ts";
import { CASE_GAP } from "../settled/settle.ts";
import type { Backups } from "./backups.ts";
import { BestRepair } from "./best-repair.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/**
 * So little heat that backups leave their shortest paths only where the peak needs it. The other half of the gap is
 * left for the rounding.
 */
const RELAXATION: Effort = { gap: CASE_GAP / 2, heat: 1 / 256, sweepsPerSharpness: 3 };

/**
 * Chooses a case's backups for the transient state, in which weights cannot help.
 *
 * Most cases keep their shortest backups, which are as good as any. For the others it lowers the peak with split
 * detours, which is easy and proves `bound`. It rounds them to one backup for each victim, mends what the rounding has
 * added by moving whole victims, and shortens the backups under the peak.
 */
export class BackupSearch {
  /** The peak that backups reached while they could still be split. */
  relaxedPeak = NaN;
  private readonly bound: LowerBound;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly best: BestRepair;

  constructor(graph: Graph, breakage: Breakage, detours: Detours, backups: Backups) {
    this.breakage = breakage;
    this.detours = detours;
    this.backups = backups;
    this.bound = new LowerBound(graph.linkCount);
    this.best = new BestRepair(breakage, backups);
  }

  /** The detours must be on their shortest paths. `knownBound` is a peak that no backups can be below. */
  run(knownBound: number): void {
    const { detours, backups, bound } = this;
    const { prices } = detours;
    // No detour can take load off a link, so the fullest link without them is a bound too.
    bound.value = Math.max(knownBound, prices.peak(this.breakage.standingLoad));
    this.relaxedPeak = prices.peak();
    if (detours.count === 0 || (this.relaxedPeak <= 1 && bound.proves(this.relaxedPeak, CASE_GAP))) {
      backups.takeOnlyPaths();
      return;
    }

    lowerPeak(detours, bound, RELAXATION);
    this.relaxedPeak = prices.peak();
    backups.round();
    this.mendRounding(Math.max(this.relaxedPeak * (1 + CASE_GAP / 2), bound.value * (1 + CASE_GAP)));
    prices.holdPeak();
    backups.sweep();
  }

  /** Moves whole victims until the peak is back at `goal`, or no move helps. */
  private mendRounding(goal: number): void {
    const { backups, best } = this;
    const { prices } = this.detours;
    if (prices.peak() <= goal) return;
    best.forget();
    let peak = best.consider();
    for (let sharpness = SOFT_START; sharpness <= FIRM_SHARPNESS && peak > goal; sharpness *= 2) {
      prices.reprice(peak, sharpness, USUAL_EFFORT.heat * sharpness * sharpness);
      let saved = backups.sweep();
      if (prices.peak() > goal) saved += backups.searchAroundPeak();
      peak = best.consider();
      if (saved === 0) sharpness *= 2;
    }
    best.restore();
  }
}

import type { Backups } from "./backups.ts";
import type { Breakage } from "./breakage.ts";
import type { Weights } from "./weights.ts";

/** Settled first, transient second: a point of transient peak counts for this much of a point of settled peak. */
export const TRANSIENT_WEIGHT = 0.15;
/**
 * Of two repairs whose scores are within this share, the later is kept: its backups have had more sweeps to shorten.
 */
const TIE = 1e-4;

/**
 * The best backups and weights seen in a search, which does not improve at every step.
 *
 * A repair's score is its settled peak plus TRANSIENT_WEIGHT times its transient peak. A search calls `forget` at its
 * start, `consider` after each step and `restore` at its end, which leaves the best repair and its loads in place.
 */
export class BestRepair {
  private score = Infinity;
  /** The repair last considered is the one that is kept, so `restore` has nothing to do. */
  private isPresent = false;
  private readonly breakage: Breakage;
  private readonly backups: Backups;
  private readonly weights: Weights;
  private readonly pathOf: Int32Array;
  private readonly rate: Float64Array;
  private readonly settledLoad: Float64Array;
  private readonly transientLoad: Float64Array;

  constructor(breakage: Breakage, backups: Backups, weights: Weights) {
    this.breakage = breakage;
    this.backups = backups;
    this.weights = weights;
    this.pathOf = backups.pathOf.slice();
    this.rate = weights.rate.slice();
    this.settledLoad = backups.settled.load.slice();
    this.transientLoad = backups.transient.load.slice();
  }

  forget(): void {
    this.score = Infinity;
  }

  /** Keeps the present repair if it is the best so far. Returns its settled peak. */
  consider(): number {
    const { settled, transient, statesDiffer, pathOf } = this.backups;
    const peak = settled.peak();
    const score = peak + (statesDiffer ? TRANSIENT_WEIGHT * transient.peak() : 0);
    this.isPresent = score <= this.score * (1 + TIE);
    if (!this.isPresent) return peak;

    this.score = Math.min(score, this.score);
    const { victimCount, choiceCount } = this.breakage;
    for (let victim = 0; victim < victimCount; victim++) this.pathOf[victim] = pathOf[victim];
    for (let choice = 0; choice < choiceCount; choice++) this.rate[choice] = this.weights.rate[choice];
    this.settledLoad.set(settled.load);
    if (statesDiffer) this.transientLoad.set(transient.load);
    return peak;
  }

  /** Goes back to the best repair. Call it straight after `consider`. */
  restore(): void {
    if (this.isPresent) return;
    const { settled, transient, statesDiffer, pathOf } = this.backups;
    const { victimCount, choiceCount } = this.breakage;
    for (let victim = 0; victim < victimCount; victim++) pathOf[victim] = this.pathOf[victim];
    for (let choice = 0; choice < choiceCount; choice++) this.weights.setRate(choice, this.rate[choice]);
    settled.load.set(this.settledLoad);
    if (statesDiffer) transient.load.set(this.transientLoad);
  }
}

import type { PathSets } from "../engine/path-sets.ts";
import type { Backups } from "./backups.ts";
import type { Breakage } from "./breakage.ts";

/** Settled first, transient second: a point of transient peak counts for this much of a point of settled peak. */
export const TRANSIENT_WEIGHT = 0.15;

/**
 * The best backups, and rates on `routes` if given, that a search has seen. Moving whole victims does not improve a
 * repair at every step.
 *
 * A repair's score is its settled peak plus TRANSIENT_WEIGHT times its transient peak. A search calls `forget` at its
 * start, `consider` after each step and `restore` at its end, which leaves the best repair and its loads in place.
 */
export class BestRepair {
  private score = Infinity;
  /** Copies of the arrays of `state`. */
  private kept: (Int32Array | Float64Array)[] = [];
  private readonly breakage: Breakage;
  private readonly backups: Backups;
  private readonly routes: PathSets | undefined;

  constructor(breakage: Breakage, backups: Backups, routes?: PathSets) {
    this.breakage = breakage;
    this.backups = backups;
    this.routes = routes;
  }

  forget(): void {
    this.score = Infinity;
  }

  /** Keeps the present repair unless an earlier one was better. Returns its settled peak. */
  consider(): number {
    const { settled, transient, statesDiffer } = this.backups;
    const peak = settled.peak();
    const score = peak + (statesDiffer ? TRANSIENT_WEIGHT * transient.peak() : 0);
    if (score > this.score) return peak;
    this.score = score;
    this.kept = this.state().map((values) => values.slice());
    return peak;
  }

  restore(): void {
    this.state().forEach((values, at) => values.set(this.kept[at]));
  }

  private state(): (Int32Array | Float64Array)[] {
    const { routes } = this;
    const { pathOf, settled, transient } = this.backups;
    const backups = [pathOf.subarray(0, this.breakage.victimCount), settled.load];
    return routes ? [...backups, transient.load, routes.rate.subarray(0, routes.pathLimit)] : backups;
  }
}

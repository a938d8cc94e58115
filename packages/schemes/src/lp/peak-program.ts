import { mean } from "@sentinel/model";
import { LinearProgram } from "./linear-program.ts";

/** Solvers' tolerances are absolute, so rates go in as multiples of a typical one. */
export const unitFor = (ratesMbps: readonly number[]): number => mean(ratesMbps.filter((rate) => rate > 0)) || 1;

/** Minimises λ, which is column 0, under constraint (1a). Row `l` is link `l`. */
export class PeakProgram extends LinearProgram {
  readonly unitMbps: number;

  constructor(capacityMbps: Float64Array, backgroundMbps: Float64Array, unitMbps: number, peakCost = 1) {
    super();
    this.unitMbps = unitMbps;
    const rows = Array.from(backgroundMbps, (load) => this.addRow(-Infinity, -load / unitMbps));
    this.addColumn({ cost: peakCost, entries: rows.map((link) => [link, -capacityMbps[link] / unitMbps]) });
  }

  /** A row that holds a sum of rates to this one. */
  addDemandRow(rateMbps: number): number {
    return this.addRow(rateMbps / this.unitMbps, rateMbps / this.unitMbps);
  }
}

/** The entries of a column whose traffic follows these links. */
export const loading = (links: readonly number[], scale = 1): [number, number][] => links.map((link) => [link, scale]);

import type { TableWalk } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import type { Changes, WorstCase } from "./model.ts";
import { rounded, toDecimals } from "./rounding.ts";

/** The utilisation of each link under one scheme, with no failure and as failures change it. */
export class Utilizations {
  readonly baseline: number[];
  /** By link, over the failures seen. */
  readonly worst: WorstCase[];
  readonly capacityMbps: Float64Array;

  constructor({ links }: Network, { baselineMbps }: TableWalk) {
    this.capacityMbps = Float64Array.from(links, (link) => link.capacityMbps);
    this.baseline = Array.from(baselineMbps, (load, link) => rounded(load / this.capacityMbps[link]));
    this.worst = this.baseline.map((utilization) => ({ utilization }));
  }

  changesIn(failure: number, loadMbps: Float64Array): Changes {
    const changes: [number, number][] = [];
    for (let link = 0; link < loadMbps.length; link++) {
      const exact = loadMbps[link] / this.capacityMbps[link];
      if (Math.abs(exact - this.baseline[link]) <= 1e-5 * exact) continue;
      const utilization = rounded(exact);
      if (utilization > this.worst[link].utilization) this.worst[link] = { utilization, failure };
      changes.push([link, toDecimals(utilization, 4)]);
    }
    return changes;
  }
}

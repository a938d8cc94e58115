import type { TableWalk } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { CHANGE_STEPS, type Changes, type WorstCase } from "./model.ts";
import { rounded } from "./rounding.ts";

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
    const { capacityMbps, baseline, worst } = this;
    const changes: number[] = [];
    for (let link = 0, last = 0; link < loadMbps.length; link++) {
      const exact = loadMbps[link] / capacityMbps[link];
      if (Math.abs(exact - baseline[link]) <= 1e-5 * exact) continue;
      if (exact > worst[link].utilization && rounded(exact) > worst[link].utilization)
        worst[link] = { utilization: rounded(exact), failure };
      changes.push(link - last, Math.round(exact * CHANGE_STEPS));
      last = link;
    }
    return changes;
  }
}

import { peakOf, type Peak } from "@sentinel/model";
import { DUST } from "../engine/link-prices.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";

/**
 * The transient peak of each circuit's case, without a walk of its victims.
 *
 * A link carries its baseline load, plus the backups on it, less the victims that no longer get that far. The last term
 * is the slow one, but it only matters on the few links that could be the fullest, and those are mostly the same in
 * every case. So it is worked out for one link and all circuits at once.
 */
export class TransientPeaks {
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly fullest: number | undefined;
  /** By link, then by circuit: the link's baseline load that has crossed that circuit on its way. */
  private readonly loadsBehind = new Map<number, Float64Array>();

  constructor(index: BaselineIndex, graph: Graph) {
    this.index = index;
    this.graph = graph;
    this.fullest = peakOf(index.loadMbps, graph.capacityMbps).peakLink;
  }

  /** Undefined if the peak is above `limit`. `backupMbps` is by link: what all backups of the case put there. */
  peakWithin(limit: number, circuit: number, backupMbps: Float64Array): Peak | undefined {
    const { loadMbps } = this.index;
    const { capacityMbps } = this.graph;
    // Starting just below the baseline's fullest link rules out nearly all others at a glance.
    let maxUtilization =
      this.fullest === undefined ? 0 : this.utilization(this.fullest, circuit, backupMbps) * (1 - DUST);
    let peakLink: number | undefined;
    for (let link = 0; link < loadMbps.length; link++) {
      if (loadMbps[link] + backupMbps[link] <= maxUtilization * capacityMbps[link]) continue;
      const utilization = this.utilization(link, circuit, backupMbps);
      if (utilization > limit) return undefined;
      if (utilization <= maxUtilization) continue;
      maxUtilization = utilization;
      peakLink = link;
    }
    return { maxUtilization, peakLink };
  }

  private utilization(link: number, circuit: number, backupMbps: Float64Array): number {
    const baselineMbps = this.index.loadMbps[link];
    const leftMbps = baselineMbps - this.loadBehind(link)[circuit];
    return ((leftMbps > baselineMbps * DUST ? leftMbps : 0) + backupMbps[link]) / this.graph.capacityMbps[link];
  }

  private loadBehind(link: number): Float64Array {
    const known = this.loadsBehind.get(link);
    if (known) return known;
    const { crossingStart, crossingFlow, flowRate, tunnelStart, tunnelWeight, linkStart, links } = this.index;
    const { circuitOf, circuits } = this.graph;
    const byCircuit = new Float64Array(circuits.length);
    for (let slot = crossingStart[link]; slot < crossingStart[link + 1]; slot++) {
      const flow = crossingFlow[slot];
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        let hop = linkStart[tunnel + 1] - 1;
        while (hop >= linkStart[tunnel] && links[hop] !== link) hop--;
        for (; hop >= linkStart[tunnel]; hop--)
          byCircuit[circuitOf[links[hop]]] += flowRate[flow] * tunnelWeight[tunnel];
      }
    }
    this.loadsBehind.set(link, byCircuit);
    return byCircuit;
  }
}

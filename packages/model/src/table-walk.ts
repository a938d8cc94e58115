import type { Network, Reweight } from "@sentinel/proto";
import { affectedFinder, crossingsOf, type AffectedFinder } from "./crossings.ts";
import { tableLoads, type FlowTable } from "./flow-table.ts";
import type { PackedBackups } from "./packed-plan.ts";

/** Less than this share of a link's baseline load is rounding, not traffic. */
const DUST = 1e-12;
const NO_BACKUPS: PackedBackups = Uint32Array.of(0);

export interface Traffic {
  /** By link. */
  readonly loadMbps: Float64Array;
  readonly lostMbps: number;
}

/**
 * `Walk` for a table of flows, as far as first backups and new weights go. It follows only the flows that a case breaks
 * or moves, so it can give the loads of thousands of cases. It knows nothing of the solver, so as to judge it.
 *
 * `fail` takes links down. All other methods then tell of that failure, until the next.
 */
export class TableWalk {
  readonly flows: FlowTable;
  /** By link. */
  readonly baselineMbps: Float64Array;
  /** The flows with a weighted tunnel on a dead link, in no set order. */
  affected: readonly number[] = [];
  readonly #affectedBy: AffectedFinder;
  readonly #isDead: Uint8Array;
  #backups = NO_BACKUPS;
  /** By backup: where it starts in `#backups`. */
  readonly #backupStart: number[] = [];
  /** By tunnel id: the position of its backup, or -1. No typed array, as the ids in a file may lie far apart. */
  readonly #backupOf: (number | undefined)[];

  constructor(network: Network, flows: FlowTable) {
    this.flows = flows;
    this.baselineMbps = tableLoads(network, flows);
    this.#affectedBy = affectedFinder(crossingsOf(network.links.length, flows), flows.flowRate.length);
    this.#isDead = new Uint8Array(network.links.length);
    this.#backupOf = new Array<number>(2 * flows.tunnelId.length);
  }

  fail(links: readonly number[], backups = NO_BACKUPS): void {
    this.#isDead.fill(0);
    for (const link of links) this.#isDead[link] = 1;
    this.affected = this.#affectedBy(links);
    this.#noteBackups(false);
    this.#backups = backups;
    this.#noteBackups(true);
  }

  isBroken(tunnel: number): boolean {
    return this.#breakOf(tunnel) < this.flows.linkStart[tunnel + 1];
  }

  /** The position of a tunnel's backup among those of the failure, or -1. */
  backupOf(tunnel: number): number {
    return this.#backupOf[this.flows.tunnelId[tunnel]] ?? -1;
  }

  /** Without new weights, the two states are one object. */
  states(reweights: readonly Reweight[]): Record<"transient" | "settled", Traffic> {
    const transient = this.traffic(this.affected, () => undefined);
    if (reweights.length === 0) return { transient, settled: transient };
    const weights = new Map(reweights.map((each) => [each.flow, each.weights]));
    const moved = [...this.affected.filter((flow) => !weights.has(flow)), ...weights.keys()];
    return { transient, settled: this.traffic(moved, (flow) => weights.get(flow)) };
  }

  /** `moved` must hold the affected flows. `weightsOf` gives undefined for a flow that keeps the baseline's weights. */
  traffic(moved: readonly number[], weightsOf: (flow: number) => readonly number[] | undefined): Traffic {
    const { baselineMbps } = this;
    const { flowRate, tunnelStart, tunnelWeight } = this.flows;
    const loadMbps = baselineMbps.slice();
    let lostMbps = 0;
    for (const flow of moved) {
      const weights = weightsOf(flow);
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        const beforeMbps = flowRate[flow] * tunnelWeight[tunnel];
        const nowMbps = flowRate[flow] * (weights?.[tunnel - tunnelStart[flow]] ?? tunnelWeight[tunnel]);
        if (beforeMbps + nowMbps > 0 && !this.#follow(tunnel, beforeMbps, nowMbps, loadMbps)) lostMbps += nowMbps;
      }
    }
    for (let link = 0; link < loadMbps.length; link++)
      if (loadMbps[link] <= baselineMbps[link] * DUST) loadMbps[link] = 0;
    return { loadMbps, lostMbps };
  }

  /** Replaces a tunnel's baseline load by its present one. Returns whether its traffic arrives. */
  #follow(tunnel: number, beforeMbps: number, nowMbps: number, loadMbps: Float64Array): boolean {
    const { linkStart, links } = this.flows;
    const broken = this.#breakOf(tunnel);
    const end = linkStart[tunnel + 1];
    for (let hop = linkStart[tunnel]; hop < end; hop++)
      loadMbps[links[hop]] += hop < broken ? nowMbps - beforeMbps : -beforeMbps;
    if (broken === end || nowMbps === 0) return true;

    const backup = this.backupOf(tunnel);
    if (backup < 0) return false;
    const backups = this.#backups;
    const start = this.#backupStart[backup];
    for (let hop = start + 1; hop <= start + backups[start]; hop++) {
      if (this.#isDead[backups[hop]] === 1) return false;
      loadMbps[backups[hop]] += nowMbps;
    }
    return true;
  }

  /** The tunnel's first dead hop, or its end. */
  #breakOf(tunnel: number): number {
    const { linkStart, links } = this.flows;
    let hop = linkStart[tunnel];
    while (hop < linkStart[tunnel + 1] && this.#isDead[links[hop]] === 0) hop++;
    return hop;
  }

  #noteBackups(areInUse: boolean): void {
    const backups = this.#backups;
    for (let backup = 0, at = 1; backup < backups[0]; backup++) {
      this.#backupStart[backup] = at;
      const ids = at + 1 + backups[at];
      at = ids + 1 + backups[ids];
      for (let slot = ids + 1; slot < at; slot++) this.#backupOf[backups[slot]] = areInUse ? backup : -1;
    }
  }
}

import type { Network } from "@sentinel/proto";
import { affectedFinder, crossingsOf, type AffectedFinder } from "./crossings.ts";
import { tableLoads, type FlowTable } from "./flow-table.ts";
import { DUST } from "./loads.ts";
import type { PackedBackups } from "./packed-plan.ts";
import type { PackedReweights } from "./packed-moves.ts";

const NO_BACKUPS: PackedBackups = Uint32Array.of(0);

export interface Traffic {
  /** By link. */
  readonly loadMbps: Float64Array;
  readonly lostMbps: number;
}

/** `Traffic` while it is being added up. */
interface Tally extends Traffic {
  lostMbps: number;
}

const copyOf = ({ loadMbps, lostMbps }: Traffic): Tally => ({ loadMbps: loadMbps.slice(), lostMbps });

/** Clears what rounding has left of the traffic that there was `before`. */
function withoutDust(traffic: Tally, before: Traffic): Traffic {
  const { loadMbps } = traffic;
  for (let link = 0; link < loadMbps.length; link++)
    if (loadMbps[link] <= before.loadMbps[link] * DUST) loadMbps[link] = 0;
  if (traffic.lostMbps <= before.lostMbps * DUST) traffic.lostMbps = 0;
  return traffic;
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
  #affectedBy: AffectedFinder | undefined;
  readonly #isDead: Uint8Array;
  #backups = NO_BACKUPS;
  /** By backup: where it starts in `#backups`. */
  readonly #backupStart: number[] = [];
  /** By tunnel id: the position of its backup, or -1. No typed array, as the ids in a file may lie far apart. */
  readonly #backupOf: (number | undefined)[];

  constructor(network: Network, flows: FlowTable) {
    this.flows = flows;
    this.baselineMbps = tableLoads(network, flows);
    this.#isDead = new Uint8Array(network.links.length);
    this.#backupOf = new Array<number>(2 * flows.tunnelId.length);
  }

  fail(links: readonly number[], backups = NO_BACKUPS): void {
    this.#isDead.fill(0);
    for (const link of links) this.#isDead[link] = 1;
    this.#affectedBy ??= affectedFinder(crossingsOf(this.#isDead.length, this.flows), this.flows.flowRate.length);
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
  states({ flow, start, weights }: PackedReweights): Record<"transient" | "settled", Traffic> {
    const transient = this.traffic();
    if (flow.length === 0) return { transient, settled: transient };
    const settled = copyOf(transient);
    for (let at = 0; at < flow.length; at++) this.#reweigh(flow[at], weights, start[at], settled);
    return { transient, settled: withoutDust(settled, transient) };
  }

  /** `weightsOf` is asked for each affected flow, and gives undefined for one that keeps the baseline's weights. */
  traffic(weightsOf?: (flow: number) => readonly number[] | undefined): Traffic {
    const baseline = { loadMbps: this.baselineMbps, lostMbps: 0 };
    const traffic = copyOf(baseline);
    for (const flow of this.affected) this.#move(flow, weightsOf?.(flow), traffic);
    return withoutDust(traffic, baseline);
  }

  /** Replaces a flow's baseline load by its present one. */
  #move(flow: number, weights: readonly number[] | undefined, traffic: Tally): void {
    const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = this.flows;
    const { loadMbps } = traffic;
    for (let tunnel = tunnelStart[flow], last = tunnelStart[flow + 1], slot = 0; tunnel < last; tunnel++, slot++) {
      const weight = weights ? weights[slot] : tunnelWeight[tunnel];
      if (weight === 0 && tunnelWeight[tunnel] === 0) continue;
      const beforeMbps = flowRate[flow] * tunnelWeight[tunnel];
      const nowMbps = flowRate[flow] * weight;
      const broken = this.#breakOf(tunnel);
      const end = linkStart[tunnel + 1];
      if (nowMbps !== beforeMbps)
        for (let hop = linkStart[tunnel]; hop < broken; hop++) loadMbps[links[hop]] += nowMbps - beforeMbps;
      for (let hop = broken; hop < end; hop++) loadMbps[links[hop]] -= beforeMbps;
      if (broken < end && nowMbps > 0) this.#takeBackup(tunnel, nowMbps, traffic);
    }
  }

  /** Takes a flow from the transient state to the weights that begin at `weights[start]`. */
  #reweigh(flow: number, weights: Float64Array, start: number, traffic: Tally): void {
    const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = this.flows;
    const { loadMbps } = traffic;
    for (let tunnel = tunnelStart[flow], last = tunnelStart[flow + 1], slot = start; tunnel < last; tunnel++) {
      const moreMbps = flowRate[flow] * (weights[slot++] - tunnelWeight[tunnel]);
      if (moreMbps === 0) continue;
      const broken = this.#breakOf(tunnel);
      for (let hop = linkStart[tunnel]; hop < broken; hop++) loadMbps[links[hop]] += moreMbps;
      if (broken < linkStart[tunnel + 1]) this.#takeBackup(tunnel, moreMbps, traffic);
    }
  }

  /** Traffic that has no backup, or meets a dead link on it, is lost there. */
  #takeBackup(tunnel: number, rateMbps: number, traffic: Tally): void {
    const backup = this.backupOf(tunnel);
    if (backup >= 0) {
      const { loadMbps } = traffic;
      const backups = this.#backups;
      const isDead = this.#isDead;
      let hop = this.#backupStart[backup] + 1;
      const end = hop + backups[hop - 1];
      for (; hop < end && isDead[backups[hop]] === 0; hop++) loadMbps[backups[hop]] += rateMbps;
      if (hop === end) return;
    }
    traffic.lostMbps += rateMbps;
  }

  /** The tunnel's first dead hop, or its end. */
  #breakOf(tunnel: number): number {
    const { linkStart, links } = this.flows;
    const isDead = this.#isDead;
    let hop = linkStart[tunnel];
    for (const end = linkStart[tunnel + 1]; hop < end && isDead[links[hop]] === 0;) hop++;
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

import type { FlowTable, PackedFailure } from "@sentinel/model";

export interface Traffic {
  readonly loadMbps: Float64Array;
  lostMbps: number;
}

/** Follows the tunnels that a circuit's case breaks or reweights. It shares nothing with the solver, so as to judge it. */
export class CircuitLoads {
  readonly #flows: FlowTable;
  readonly #baselineMbps: Float64Array;
  /** By tunnel. */
  readonly #flowOf: Int32Array;
  /** The tunnels on link `l` are `tunnelsOn[firstOn[l]]` up to, but without, `tunnelsOn[firstOn[l + 1]]`. */
  readonly #firstOn: Int32Array;
  readonly #tunnelsOn: Int32Array;
  /** By link, in the present case. */
  readonly #isDead: Uint8Array;
  /** By tunnel id, in the present case: where its backup is among the packed ones, or 0. */
  readonly #backupAt: Int32Array;

  constructor(flows: FlowTable, baselineMbps: Float64Array) {
    const { tunnelStart, tunnelId, linkStart, links } = flows;
    this.#flows = flows;
    this.#baselineMbps = baselineMbps;
    this.#isDead = new Uint8Array(baselineMbps.length);
    this.#backupAt = new Int32Array(tunnelId.reduce((a, b) => Math.max(a, b), 0) + 1);
    const flowOf = (this.#flowOf = new Int32Array(tunnelId.length));
    for (let flow = 0; flow < flows.flowRate.length; flow++)
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) flowOf[tunnel] = flow;

    const firstOn = (this.#firstOn = new Int32Array(baselineMbps.length + 1));
    for (let hop = 0; hop < links.length; hop++) firstOn[links[hop] + 1]++;
    for (let link = 0; link < baselineMbps.length; link++) firstOn[link + 1] += firstOn[link];
    const [tunnelsOn, filled] = [(this.#tunnelsOn = new Int32Array(links.length)), firstOn.slice()];
    for (let tunnel = 0; tunnel < tunnelId.length; tunnel++)
      for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++) tunnelsOn[filled[links[hop]]++] = tunnel;
  }

  of(failure: PackedFailure): Record<"transient" | "settled", Traffic> {
    const { flowRate, tunnelStart, tunnelWeight } = this.#flows;
    const { backups } = failure;
    const reweights = new Map(failure.reweights.map(({ flow, weights }) => [flow, weights]));
    this.#mark(failure, 1);

    const transient = { loadMbps: this.#baselineMbps.slice(), lostMbps: 0 };
    let stillLostMbps = 0;
    // A simple path crosses a circuit once, so no tunnel comes twice.
    for (const link of failure.links)
      for (let slot = this.#firstOn[link]; slot < this.#firstOn[link + 1]; slot++) {
        const tunnel = this.#tunnelsOn[slot];
        const flow = this.#flowOf[tunnel];
        const mbps = flowRate[flow] * tunnelWeight[tunnel];
        if (mbps === 0 || this.#divert(tunnel, mbps, backups, transient.loadMbps)) continue;
        transient.lostMbps += mbps;
        if (!reweights.has(flow)) stillLostMbps += mbps;
      }

    const settled = { loadMbps: transient.loadMbps.slice(), lostMbps: stillLostMbps };
    const { linkStart, links } = this.#flows;
    for (const [flow, weights] of reweights)
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        const weight = weights.at(tunnel - tunnelStart[flow]) ?? tunnelWeight[tunnel];
        if (weight === 0 && tunnelWeight[tunnel] === 0) continue;
        const moreMbps = flowRate[flow] * (weight - tunnelWeight[tunnel]);
        for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++) settled.loadMbps[links[hop]] += moreMbps;
        if (!this.#divert(tunnel, moreMbps, backups, settled.loadMbps)) settled.lostMbps += flowRate[flow] * weight;
      }
    this.#mark(failure, 0);
    return { transient, settled };
  }

  /** Notes the dead links and the backups of a case, or with 0 forgets them. */
  #mark({ links, backups }: PackedFailure, isPresent: 0 | 1): void {
    for (const link of links) this.#isDead[link] = isPresent;
    for (let backup = 0, at = 1; backup < backups[0]; backup++) {
      const ids = at + 1 + backups[at];
      const end = ids + 1 + backups[ids];
      for (let slot = ids + 1; slot < end; slot++) this.#backupAt[backups[slot]] = isPresent * at;
      at = end;
    }
  }

  /** Moves traffic from the part of a tunnel beyond its break, if it has one, to its backup. Returns whether it arrives. */
  #divert(tunnel: number, mbps: number, backups: Uint32Array, loadMbps: Float64Array): boolean {
    const { tunnelId, linkStart, links } = this.#flows;
    const isDead = this.#isDead;
    const end = linkStart[tunnel + 1];
    let hop = linkStart[tunnel];
    while (hop < end && isDead[links[hop]] === 0) hop++;
    if (hop === end) return true;
    for (; hop < end; hop++) loadMbps[links[hop]] -= mbps;

    const at = this.#backupAt[tunnelId[tunnel]];
    if (at === 0) return false;
    for (let slot = at + 1; slot <= at + backups[at]; slot++) {
      if (isDead[backups[slot]] === 1) return false;
      loadMbps[backups[slot]] += mbps;
    }
    return true;
  }
}

// A case may give up a spare that it asked for in an earlier round, and every tunnel costs rules in the switches.
import { flowsWith, packReweights, unpackReweights, type PackedReweights } from "@sentinel/model";
import type { Flow, WholeFailure, WholePlan } from "@sentinel/proto";

/** Which tunnels of some flows carry traffic, in the baseline or in any case. */
export class UsedTunnels {
  /** By flow: its number among those that were named, from 1, or else 0. */
  private readonly numberOf: Int32Array;
  /** By that number, into `isUsed`. Number 0 has no items there. */
  private readonly start: Int32Array;
  private readonly isUsed: Uint8Array;

  /** None counts as used so far. */
  constructor(flowCount: number, flows: readonly number[], tunnelCountOf: (flow: number) => number) {
    this.numberOf = new Int32Array(flowCount);
    const start = (this.start = new Int32Array(flows.length + 2));
    flows.forEach((flow, at) => {
      this.numberOf[flow] = at + 1;
      start[at + 2] = start[at + 1] + tunnelCountOf(flow);
    });
    this.isUsed = new Uint8Array(start[flows.length + 1]);
  }

  /** The flow must be one of those that were named. */
  add(flow: number, ordinal: number): void {
    this.isUsed[this.start[this.numberOf[flow]] + ordinal] = 1;
  }

  addCase({ flow, start, weights }: PackedReweights): void {
    for (let at = 0; at < flow.length; at++)
      for (let slot = start[at]; slot < start[at + 1] && this.numberOf[flow[at]] > 0; slot++)
        if (weights[slot] > 0) this.add(flow[at], slot - start[at]);
  }

  has(flow: number, ordinal: number): boolean {
    return this.isUsed[this.start[this.numberOf[flow]] + ordinal] === 1;
  }

  /** One weight for each tunnel that is kept. A case that was solved before a flow gained a spare has none for it yet. */
  fitted(reweights: PackedReweights): PackedReweights {
    const { flow, start: oldStart, weights: old } = reweights;
    if (flow.length === 0) return reweights;
    let most = 0;
    for (let at = 0; at < flow.length; at++) most += this.heldBy(flow[at]) || oldStart[at + 1] - oldStart[at];
    const [start, weights] = [new Int32Array(oldStart.length), new Float64Array(most)];
    for (let at = 0, size = 0; at < flow.length; at++) {
      const first = this.start[this.numberOf[flow[at]]];
      const held = this.heldBy(flow[at]);
      const given = oldStart[at + 1] - oldStart[at];
      for (let ordinal = 0; ordinal < (held === 0 ? given : held); ordinal++)
        if (held === 0 || this.isUsed[first + ordinal] === 1)
          weights[size++] = ordinal < given ? old[oldStart[at] + ordinal] : 0;
      start[at + 1] = size;
    }
    return { flow, start, weights: weights.subarray(0, start[flow.length]) };
  }

  private heldBy(flow: number): number {
    return this.start[this.numberOf[flow] + 1] - this.start[this.numberOf[flow]];
  }
}

/** Removes the spares that no failure case gives any weight. Pinned ones stay. */
export function dropUnusedSpares(
  flows: readonly Flow[],
  failures: readonly WholeFailure[],
): Pick<WholePlan, "flows" | "failures"> {
  const unpinned = [...flows.keys()].filter((flow) => !flows[flow].pinned && flows[flow].tunnels.length > 1);
  const cases = failures.map(({ reweights }) => packReweights(reweights));
  const used = new UsedTunnels(flows.length, unpinned, (flow) => flows[flow].tunnels.length);
  for (const flow of unpinned) flows[flow].tunnels.forEach(({ weight }, at) => weight > 0 && used.add(flow, at));
  for (const reweights of cases) used.addCase(reweights);
  const kept = unpinned.map((flow) => [flow, flows[flow].tunnels.filter((_, at) => used.has(flow, at))] as const);
  return {
    flows: flowsWith(flows, new Map(kept)),
    failures: failures.map((failure, at) => ({ ...failure, reweights: unpackReweights(used.fitted(cases[at])) })),
  };
}

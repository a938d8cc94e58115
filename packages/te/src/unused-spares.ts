// A case may give up a spare that it asked for in an earlier round, and every tunnel costs rules in the switches.
import { flowsWith, packReweights, unpackReweights, type PackedReweights } from "@sentinel/model";
import type { Flow, Tunnel, WholeFailure, WholePlan } from "@sentinel/proto";

/** Which tunnels of some flows stay. Those of a flow run from its `start` up to, but without, the next flow's. */
interface Kept {
  readonly start: Int32Array;
  readonly isKept: Uint8Array;
}

type Weighted = Pick<Tunnel, "weight">;

/** At first, only the tunnels that have weight in the baseline. */
function keptOf(flowCount: number, tunnelsByFlow: ReadonlyMap<number, readonly Weighted[]>): Kept {
  const start = new Int32Array(flowCount + 1);
  tunnelsByFlow.forEach((tunnels, flow) => (start[flow + 1] = tunnels.length));
  for (let flow = 0; flow < flowCount; flow++) start[flow + 1] += start[flow];
  const isKept = new Uint8Array(start[flowCount]);
  tunnelsByFlow.forEach((tunnels, flow) => {
    for (let ordinal = 0; ordinal < tunnels.length; ordinal++)
      isKept[start[flow] + ordinal] = +(tunnels[ordinal].weight > 0);
  });
  return { start, isKept };
}

function keepWeighted(kept: Kept, { flow, start, weights }: PackedReweights): void {
  for (let at = 0; at < flow.length; at++) {
    const first = kept.start[flow[at]];
    if (first === kept.start[flow[at] + 1]) continue;
    for (let slot = start[at]; slot < start[at + 1]; slot++)
      if (weights[slot] > 0) kept.isKept[first + slot - start[at]] = 1;
  }
}

/** A case that was solved before a flow gained a spare has no weight for it yet. */
function fitted(kept: Kept, reweights: PackedReweights): PackedReweights {
  const { flow, start: oldStart, weights: old } = reweights;
  if (flow.length === 0) return reweights;
  let most = 0;
  for (let at = 0; at < flow.length; at++)
    most += kept.start[flow[at] + 1] - kept.start[flow[at]] || oldStart[at + 1] - oldStart[at];
  const [start, weights] = [new Int32Array(oldStart.length), new Float64Array(most)];
  for (let at = 0, size = 0; at < flow.length; at++) {
    const first = kept.start[flow[at]];
    const held = kept.start[flow[at] + 1] - first;
    const given = oldStart[at + 1] - oldStart[at];
    for (let ordinal = 0; ordinal < (held === 0 ? given : held); ordinal++)
      if (held === 0 || kept.isKept[first + ordinal] === 1)
        weights[size++] = ordinal < given ? old[oldStart[at] + ordinal] : 0;
    start[at + 1] = size;
  }
  return { flow, start, weights: weights.subarray(0, start[flow.length]) };
}

/**
 * Takes the spares that no case gives any weight out of `tunnelsByFlow`. Returns each case's new weights, with one for
 * each tunnel that is left.
 */
export function dropUnused<Held extends Weighted>(
  flowCount: number,
  tunnelsByFlow: Map<number, Held[]>,
  cases: readonly PackedReweights[],
): PackedReweights[] {
  const kept = keptOf(flowCount, tunnelsByFlow);
  for (const reweights of cases) keepWeighted(kept, reweights);
  if (kept.isKept.includes(0))
    tunnelsByFlow.forEach((tunnels, flow) =>
      tunnelsByFlow.set(
        flow,
        tunnels.filter((_, ordinal) => kept.isKept[kept.start[flow] + ordinal] === 1),
      ),
    );
  return cases.map((reweights) => fitted(kept, reweights));
}

/** Removes the spares that no failure case gives any weight. Pinned ones stay. */
export function dropUnusedSpares(
  flows: readonly Flow[],
  failures: readonly WholeFailure[],
): Pick<WholePlan, "flows" | "failures"> {
  const unpinned = new Map<number, Tunnel[]>();
  flows.forEach(({ pinned, tunnels }, flow) => !pinned && tunnels.length > 1 && unpinned.set(flow, tunnels));
  const left = dropUnused(
    flows.length,
    unpinned,
    failures.map(({ reweights }) => packReweights(reweights)),
  );
  return {
    flows: flowsWith(flows, unpinned),
    failures: failures.map((failure, at) => ({ ...failure, reweights: unpackReweights(left[at]) })),
  };
}

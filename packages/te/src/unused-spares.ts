// A case may give up a spare that it asked for in an earlier round, and every tunnel costs rules in the switches.
import { packReweights, unpackReweights, type PackedReweights } from "@sentinel/model";
import type { Flow, Tunnel, WholeFailure, WholePlan } from "@sentinel/proto";

/** By flow, then by tunnel. */
type Kept = ReadonlyMap<number, boolean[]>;

function keepWeighted(isKept: Kept, { flow, start, weights }: PackedReweights): void {
  for (let at = 0; at < flow.length; at++) {
    const kept = isKept.get(flow[at]);
    for (let slot = start[at]; kept && slot < start[at + 1]; slot++)
      if (weights[slot] > 0) kept[slot - start[at]] = true;
  }
}

/** A case that was solved before a flow gained a spare has no weight for it yet. */
function fitted(isKept: Kept, reweights: PackedReweights): PackedReweights {
  const { flow, start: oldStart, weights: old } = reweights;
  if (flow.length === 0) return reweights;
  const start = new Int32Array(oldStart.length);
  const weights: number[] = [];
  for (let at = 0; at < flow.length; at++) {
    const kept = isKept.get(flow[at]);
    const given = oldStart[at + 1] - oldStart[at];
    for (let ordinal = 0; ordinal < (kept?.length ?? given); ordinal++)
      if (!kept || kept[ordinal]) weights.push(ordinal < given ? old[oldStart[at] + ordinal] : 0);
    start[at + 1] = weights.length;
  }
  return { flow, start, weights: new Float64Array(weights) };
}

/**
 * Takes the spares that no case gives any weight out of `tunnelsByFlow`. Returns each case's new weights, with one for
 * each tunnel that is left.
 */
export function dropUnused<Weighted extends Pick<Tunnel, "weight">>(
  tunnelsByFlow: Map<number, Weighted[]>,
  cases: readonly PackedReweights[],
): PackedReweights[] {
  const isKept = new Map<number, boolean[]>();
  tunnelsByFlow.forEach((tunnels, flow) =>
    isKept.set(
      flow,
      tunnels.map(({ weight }) => weight > 0),
    ),
  );
  for (const reweights of cases) keepWeighted(isKept, reweights);
  tunnelsByFlow.forEach((tunnels, flow) => {
    const kept = isKept.get(flow);
    if (kept?.includes(false))
      tunnelsByFlow.set(
        flow,
        tunnels.filter((_, ordinal) => kept[ordinal]),
      );
  });
  return cases.map((reweights) => fitted(isKept, reweights));
}

/** The flows with other tunnels for some. The rest stay the same objects. */
export function flowsWith(flows: readonly Flow[], changed: ReadonlyMap<number, readonly Tunnel[]>): Flow[] {
  const extended = [...flows];
  for (const [flow, tunnels] of changed) extended[flow] = { ...flows[flow], tunnels: [...tunnels] };
  return extended;
}

/** Removes the spares that no failure case gives any weight. Pinned ones stay. */
export function dropUnusedSpares(
  flows: readonly Flow[],
  failures: readonly WholeFailure[],
): Pick<WholePlan, "flows" | "failures"> {
  const unpinned = new Map<number, Tunnel[]>();
  flows.forEach(({ pinned, tunnels }, flow) => !pinned && tunnels.length > 1 && unpinned.set(flow, tunnels));
  const left = dropUnused(
    unpinned,
    failures.map(({ reweights }) => packReweights(reweights)),
  );
  return {
    flows: flowsWith(flows, unpinned),
    failures: failures.map((failure, at) => ({ ...failure, reweights: unpackReweights(left[at]) })),
  };
}

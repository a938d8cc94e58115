import type { Reweight } from "@sentinel/proto";
import { listIn } from "./flow-table.ts";

/** The new weights of a case. Those of `flow[at]` run from `weights[start[at]]` up to, but without, the next start. */
export interface PackedReweights {
  readonly flow: Int32Array;
  readonly start: Int32Array;
  readonly weights: Float64Array;
}

/** Most cases have none, and share this. */
const NO_REWEIGHTS: PackedReweights = { flow: Int32Array.of(), start: Int32Array.of(0), weights: Float64Array.of() };

export function packReweights(reweights: readonly Reweight[]): PackedReweights {
  if (reweights.length === 0) return NO_REWEIGHTS;
  const [flow, start] = [new Int32Array(reweights.length), new Int32Array(reweights.length + 1)];
  const all: number[] = [];
  reweights.forEach((reweight, at) => {
    flow[at] = reweight.flow;
    for (const weight of reweight.weights) all.push(weight);
    start[at + 1] = all.length;
  });
  return { flow, start, weights: new Float64Array(all) };
}

export const unpackReweights = ({ flow, start, weights }: PackedReweights): Reweight[] =>
  Array.from(flow, (position, at) => ({ flow: position, weights: listIn(weights, start[at], start[at + 1]) }));

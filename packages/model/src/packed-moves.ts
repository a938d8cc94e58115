// What a case changes about flows, as columns: a list for each flow runs from its `start` up to, but without, the next.
import type { Reweight } from "@sentinel/proto";
import { listIn } from "./flow-table.ts";

export interface PackedReweights {
  readonly flow: Int32Array;
  readonly start: Int32Array;
  readonly weights: Float64Array;
}

/** A tunnel that one failure case would like a flow to have. */
export interface Spare {
  readonly flow: number;
  readonly links: number[];
  /** The traffic that the case would move to it. */
  readonly rateMbps: number;
}

export interface PackedSpares {
  readonly flow: Int32Array;
  readonly rateMbps: Float64Array;
  readonly start: Int32Array;
  readonly links: Int32Array;
}

/** Most cases have none, and share these. */
const NO_REWEIGHTS: PackedReweights = { flow: Int32Array.of(), start: Int32Array.of(0), weights: Float64Array.of() };
const NO_SPARES: PackedSpares = {
  flow: Int32Array.of(),
  rateMbps: Float64Array.of(),
  start: Int32Array.of(0),
  links: Int32Array.of(),
};

function columnsOf<Item extends { readonly flow: number }>(
  items: readonly Item[],
  listOf: (item: Item) => readonly number[],
): { flow: Int32Array; start: Int32Array; values: number[] } {
  const [flow, start] = [new Int32Array(items.length), new Int32Array(items.length + 1)];
  const values: number[] = [];
  items.forEach((item, at) => {
    flow[at] = item.flow;
    for (const value of listOf(item)) values.push(value);
    start[at + 1] = values.length;
  });
  return { flow, start, values };
}

export function packReweights(reweights: readonly Reweight[]): PackedReweights {
  if (reweights.length === 0) return NO_REWEIGHTS;
  const { flow, start, values } = columnsOf(reweights, ({ weights }) => weights);
  return { flow, start, weights: new Float64Array(values) };
}

export const unpackReweights = ({ flow, start, weights }: PackedReweights): Reweight[] =>
  Array.from(flow, (position, at) => ({ flow: position, weights: listIn(weights, start[at], start[at + 1]) }));

export function packSpares(spares: readonly Spare[]): PackedSpares {
  if (spares.length === 0) return NO_SPARES;
  const { flow, start, values } = columnsOf(spares, ({ links }) => links);
  return {
    flow,
    rateMbps: new Float64Array(spares.map(({ rateMbps }) => rateMbps)),
    start,
    links: new Int32Array(values),
  };
}

export const unpackSpares = ({ flow, rateMbps, start, links }: PackedSpares): Spare[] =>
  Array.from(flow, (position, at) => ({
    flow: position,
    links: listIn(links, start[at], start[at + 1]),
    rateMbps: rateMbps[at],
  }));

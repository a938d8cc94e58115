import { listIn } from "@sentinel/model";
import type { Reroute } from "@sentinel/proto";

/** A tunnel that one failure case would like a flow to have. */
export interface Spare {
  readonly flow: number;
  readonly links: number[];
  /** The traffic that the case would move to it. */
  readonly rateMbps: number;
}

/** The spares of a case, as columns. The links of each run from its `start` up to, but without, the next. */
export interface PackedSpares {
  readonly flow: Int32Array;
  readonly rateMbps: Float64Array;
  readonly start: Int32Array;
  readonly links: Int32Array;
}

/** Most cases have none, and share this. */
const NO_SPARES: PackedSpares = {
  flow: Int32Array.of(),
  rateMbps: Float64Array.of(),
  start: Int32Array.of(0),
  links: Int32Array.of(),
};

/** The new paths of moved flows. */
export const sparesIn = (reroutes: readonly Reroute[], flowRate: Float64Array): Spare[] =>
  reroutes.flatMap(({ flow, paths }) =>
    paths.map(({ links, weight }) => ({ flow, links, rateMbps: flowRate[flow] * weight })),
  );

export function packSpares(spares: readonly Spare[]): PackedSpares {
  if (spares.length === 0) return NO_SPARES;
  const [flow, rateMbps] = [new Int32Array(spares.length), new Float64Array(spares.length)];
  const start = new Int32Array(spares.length + 1);
  const all: number[] = [];
  spares.forEach((spare, at) => {
    flow[at] = spare.flow;
    rateMbps[at] = spare.rateMbps;
    for (const link of spare.links) all.push(link);
    start[at + 1] = all.length;
  });
  return { flow, rateMbps, start, links: new Int32Array(all) };
}

export const unpackSpares = ({ flow, rateMbps, start, links }: PackedSpares): Spare[] =>
  Array.from(flow, (position, at) => ({
    flow: position,
    links: listIn(links, start[at], start[at + 1]),
    rateMbps: rateMbps[at],
  }));

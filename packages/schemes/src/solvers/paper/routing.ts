import type { CaseFlow, TeBt } from "../te-bt.ts";

/** A solution of program (2) for one flow, in Mbit/s. */
export interface Routing {
  /** By tunnel. */
  readonly y: number[];
  /** By tunnel, then by backup. */
  readonly x: number[][];
}

/** The links as one pass of Algorithm 1 sees them. */
export interface LinkState {
  /** The left-hand side of (1a). */
  readonly loadMbps: Float64Array;
  readonly lambda: number;
  readonly H: Float64Array;
}

export function addLoad(loadMbps: Float64Array, { tunnels }: CaseFlow, { x, y }: Routing, sign = 1): void {
  tunnels.forEach(({ links, backups }, q) => {
    for (const l of links) loadMbps[l] += sign * y[q];
    backups.forEach((backup, p) => {
      for (const l of backup) loadMbps[l] += sign * x[q][p];
    });
  });
}

export function loadsOf({ backgroundMbps, flows }: TeBt, routings: readonly Routing[]): Float64Array {
  const loadMbps = backgroundMbps.slice();
  flows.forEach((flow, i) => addLoad(loadMbps, flow, routings[i]));
  return loadMbps;
}

export const pathCost = (links: readonly number[], H: Float64Array): number =>
  links.reduce((cost, l) => cost + H[l], 0);

/** M_i, from line 1 of Algorithm 2. */
export function routingCost({ tunnels }: CaseFlow, { x, y }: Routing, H: Float64Array): number {
  let cost = 0;
  tunnels.forEach(({ links, backups }, q) => {
    cost += y[q] * pathCost(links, H);
    backups.forEach((backup, p) => (cost += x[q][p] * pathCost(backup, H)));
  });
  return cost;
}

import { packReweights, type PackedReweights, type Spare } from "@sentinel/model";
import type { CasePath, Reroute } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { FreeRouting } from "./free-routing.ts";

/** A moved flow in the plan's terms. */
export function describeMove(routing: FreeRouting, owner: number, { tunnelStart }: BaselineIndex): Reroute {
  const { paths } = routing.routes;
  const flow = routing.flow[owner];
  let total = 0;
  for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) total += paths.rate[path];
  const weights = new Array<number>(tunnelStart[flow + 1] - tunnelStart[flow]).fill(0);
  const newPaths: CasePath[] = [];
  for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) {
    const weight = total > 0 ? paths.rate[path] / total : +(path === paths.first[owner]);
    if (routing.isOwn(path)) weights[routing.ordinal[path]] = weight;
    else if (weight > 0) newPaths.push({ links: paths.linksOf(path), weight });
  }
  return { flow, weights, paths: newPaths };
}

/** The weights of moved flows: those of their tunnels, and then those of their new paths. */
export function packWeights(reroutes: readonly Reroute[]): PackedReweights {
  if (reroutes.length === 0) return packReweights([]);
  const [flow, start] = [new Int32Array(reroutes.length), new Int32Array(reroutes.length + 1)];
  reroutes.forEach((reroute, at) => {
    flow[at] = reroute.flow;
    start[at + 1] = start[at] + reroute.weights.length + reroute.paths.length;
  });
  const weights = new Float64Array(start[reroutes.length]);
  let slot = 0;
  for (const reroute of reroutes) {
    for (const weight of reroute.weights) weights[slot++] = weight;
    for (const { weight } of reroute.paths) weights[slot++] = weight;
  }
  return { flow, start, weights };
}

/** The new paths of moved flows. */
export function sparesIn(reroutes: readonly Reroute[], flowRate: Float64Array): Spare[] {
  const spares = [];
  for (const { flow, paths } of reroutes)
    for (const { links, weight } of paths) spares.push({ flow, links, rateMbps: flowRate[flow] * weight });
  return spares;
}

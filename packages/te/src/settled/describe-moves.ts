import type { Spare } from "@sentinel/model";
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

/** The new paths of moved flows. */
export const sparesIn = (reroutes: readonly Reroute[], flowRate: Float64Array): Spare[] =>
  reroutes.flatMap(({ flow, paths }) =>
    paths.map(({ links, weight }) => ({ flow, links, rateMbps: flowRate[flow] * weight })),
  );

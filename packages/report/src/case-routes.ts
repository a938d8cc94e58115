// The victims, backups and new weights of one case, as the page is given them.
import type { TableWalk, Walk } from "@sentinel/model";
import type { WholeFailure } from "@sentinel/proto";
import type { Evaluator } from "@sentinel/schemes";
import type { CaseDetails } from "./model.ts";
import { rounded } from "./rounding.ts";

export type CaseRoutes = Pick<CaseDetails, "backups" | "victims" | "reweights" | "paths">;

/** Under a risk a victim may take several backups in turn, which are shown as one. */
export function riskRoutes(evaluator: Evaluator, failure: WholeFailure, transient: Walk): CaseRoutes {
  const { flows } = evaluator;
  const { reroutes = [], stoppedFlows = [] } = failure.risk ?? {};
  const backups = new Map<string, { position: number; links: readonly number[] }>();
  const victims = evaluator.affectedBy(failure).flatMap((flow) =>
    transient.routesOf(flows[flow], flow).flatMap(({ tunnel = 0, links, arrives }) => {
      const breakAt = flows[flow].tunnels[tunnel].links.findIndex((link) => failure.links.includes(link));
      if (breakAt < 0) return [];
      if (!arrives) return [[flow, tunnel, -1] as const];
      const detour = links.slice(breakAt);
      const backup = backups.get(detour.join()) ?? { position: backups.size, links: detour };
      backups.set(detour.join(), backup);
      return [[flow, tunnel, backup.position] as const];
    }),
  );
  return {
    backups: [...backups.values()].map(({ links }) => links),
    victims,
    reweights: [
      ...reroutes.map(({ flow, weights }) => ({ flow, weights: weights.map(rounded) })),
      ...stoppedFlows.map((flow) => ({ flow, weights: flows[flow].tunnels.map(() => 0) })),
    ],
    paths: reroutes.flatMap(({ flow, paths }) =>
      paths.map(({ links, weight }) => [flow, rounded(weight), links] as const),
    ),
  };
}

/** `walk` must be that of the failure. */
export function circuitRoutes(walk: TableWalk, failure: WholeFailure): CaseRoutes {
  const { tunnelStart, tunnelWeight } = walk.flows;
  const victims: CaseDetails["victims"][number][] = [];
  for (const flow of Int32Array.from(walk.affected).sort())
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const backup = walk.backupOf(tunnel);
      if (backup >= 0 || (tunnelWeight[tunnel] > 0 && walk.isBroken(tunnel)))
        victims.push([flow, tunnel - tunnelStart[flow], backup]);
    }
  return {
    backups: failure.backups.map(({ links: path }) => path),
    victims,
    reweights: failure.reweights.map(({ flow, weights }) => ({ flow, weights: weights.map(rounded) })),
  };
}

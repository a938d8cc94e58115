// The victims, backups and new weights of one case, as the page is given them.
import type { Walk } from "@sentinel/model";
import type { WholeFailure } from "@sentinel/proto";
import type { Evaluator } from "@sentinel/schemes";
import type { CaseDetails } from "./model.ts";
import { rounded } from "./rounding.ts";

type CaseRoutes = Pick<CaseDetails, "backups" | "victims" | "reweights" | "paths">;

function victimsOf(evaluator: Evaluator, failure: WholeFailure): CaseDetails["victims"] {
  const backupOf = new Map<number, number>();
  failure.backups.forEach(({ tunnelIds }, position) => {
    for (const id of tunnelIds) backupOf.set(id, position);
  });
  const isDead = (link: number): boolean => failure.links.includes(link);
  const victims: CaseDetails["victims"][number][] = [];
  for (const flow of evaluator.affectedBy(failure))
    evaluator.flows[flow].tunnels.forEach(({ id, links, weight }, tunnel) => {
      const backup = backupOf.get(id) ?? -1;
      if (backup >= 0 || (weight > 0 && links.some(isDead))) victims.push([flow, tunnel, backup]);
    });
  return victims;
}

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

export function circuitRoutes(evaluator: Evaluator, failure: WholeFailure): CaseRoutes {
  return {
    backups: failure.backups.map(({ links }) => links),
    victims: victimsOf(evaluator, failure),
    reweights: failure.reweights.map(({ flow, weights }) => ({ flow, weights: weights.map(rounded) })),
  };
}

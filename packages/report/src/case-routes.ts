// The victims, backups and new weights of one case, as the page is given them.
import type { TableWalk, Walk } from "@sentinel/model";
import type { WholeFailure } from "@sentinel/proto";
import type { Evaluator } from "@sentinel/schemes";
import type { CaseDetails } from "./model.ts";
import { rounded } from "./rounding.ts";

export type CaseRoutes = Pick<CaseDetails, "backups" | "victims" | "reweights" | "paths">;

/** Writes `CaseDetails.victims`. */
class VictimList {
  readonly numbers: number[] = [];
  #lastFlow = 0;

  add(flow: number, tunnel: number, backup: number): void {
    this.numbers.push(flow - this.#lastFlow, tunnel, backup);
    this.#lastFlow = flow;
  }
}

/** Under a risk a victim may take several backups in turn, which are shown as one. */
export function riskRoutes(evaluator: Evaluator, failure: WholeFailure, transient: Walk): CaseRoutes {
  const { flows } = evaluator;
  const { reroutes = [], stoppedFlows = [] } = failure.risk ?? {};
  const backups = new Map<string, { position: number; links: readonly number[] }>();
  const backupOn = (links: readonly number[]): number => {
    const backup = backups.get(links.join()) ?? { position: backups.size, links };
    backups.set(links.join(), backup);
    return backup.position;
  };
  const victims = new VictimList();
  for (const flow of evaluator.affectedBy(failure))
    for (const { tunnel = 0, links, arrives } of transient.routesOf(flows[flow], flow)) {
      const breakAt = flows[flow].tunnels[tunnel].links.findIndex((link) => failure.links.includes(link));
      if (breakAt >= 0) victims.add(flow, tunnel, arrives ? backupOn(links.slice(breakAt)) : -1);
    }
  return {
    backups: [...backups.values()].map(({ links }) => links),
    victims: victims.numbers,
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
  const victims = new VictimList();
  for (const flow of Int32Array.from(walk.affected).sort())
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const backup = walk.backupOf(tunnel);
      if (backup >= 0 || (tunnelWeight[tunnel] > 0 && walk.isBroken(tunnel)))
        victims.add(flow, tunnel - tunnelStart[flow], backup);
    }
  return {
    backups: failure.backups.map(({ links: path }) => path),
    victims: victims.numbers,
    reweights: failure.reweights.map(({ flow, weights }) => ({ flow, weights: weights.map(rounded) })),
  };
}

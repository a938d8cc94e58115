// The one walk of traffic through a plan. The compiler's verifier and the tests' references each have their own on
// purpose, so that they can judge this one.
import type { Backup, Failure, Flow, Reweight, Tunnel } from "@sentinel/proto";

/** What the switches know of a dead circuit. */
export type DeadCircuit = Pick<Failure, "links" | "backups">;

/** Where the packets of a tunnel go. */
export interface Route {
  /** The links that they load, from the ingress. */
  readonly links: readonly number[];
  /** The dead link where they are lost. Undefined if they arrive. */
  readonly lostAt: number | undefined;
}

/** A route, with the share of its flow that takes it. */
export interface WeightedRoute extends Route {
  readonly weight: number;
}

/** The backup that each broken tunnel continues on, by the tunnel's id. */
export function backupsByTunnel({ backups }: Pick<Failure, "backups">): Map<number, Backup> {
  const byTunnel = new Map<number, Backup>();
  for (const backup of backups) for (const id of backup.tunnelIds) byTunnel.set(id, backup);
  return byTunnel;
}

/** One state of the network: some circuits dead, and some flows with new weights. */
export class Walk {
  /** By dead link. */
  readonly #backups = new Map<number, ReadonlyMap<number, Backup>>();
  readonly #weights: ReadonlyMap<number, readonly number[]>;

  /** Leave out the reweights for the transient state. */
  constructor(dead: readonly DeadCircuit[], reweights: readonly Reweight[] = []) {
    for (const circuit of dead) {
      const byTunnel = backupsByTunnel(circuit);
      for (const link of circuit.links) this.#backups.set(link, byTunnel);
    }
    this.#weights = new Map(reweights.map(({ flow, weights }) => [flow, weights]));
  }

  /** One for each tunnel of the flow at this position in the plan. */
  weightsOf({ tunnels }: Flow, position: number): readonly number[] {
    return this.#weights.get(position) ?? tunnels.map(({ weight }) => weight);
  }

  /** The routes of the tunnels that carry some of the flow at this position in the plan. */
  routesOf(flow: Flow, position: number): WeightedRoute[] {
    const routes: WeightedRoute[] = [];
    this.weightsOf(flow, position).forEach((weight, ordinal) => {
      if (weight === 0) return;
      const { links, lostAt } = this.#follow(flow.tunnels[ordinal]);
      routes.push({ links, lostAt, weight });
    });
    return routes;
  }

  /** A tunnel takes its backup at the first dead link. A backup that meets another dead link loses its traffic. */
  #follow({ id, links }: Tunnel): Route {
    const first = this.#upToBreak(links);
    const backup = first.lostAt === undefined ? undefined : this.#backups.get(first.lostAt)?.get(id);
    if (!backup) return first;
    const second = this.#upToBreak(backup.links);
    return { links: [...first.links, ...second.links], lostAt: second.lostAt };
  }

  #upToBreak(links: readonly number[]): Route {
    const hop = links.findIndex((link) => this.#backups.has(link));
    return hop < 0 ? { links, lostAt: undefined } : { links: links.slice(0, hop), lostAt: links[hop] };
  }
}

// Where a plan says that a flow's traffic goes. Read from the plan alone, so that it can judge the compiler.
import type { Flow, WholeFailure } from "@sentinel/proto";

export interface Intended {
  /** By link: the share of the flow, and how many tunnels put it there, each of which may be rounded. */
  readonly links: Map<number, { share: number; tunnels: number }>;
  readonly lost: { share: number; tunnels: number };
}

/** One state of the network. */
export class Intention {
  readonly #dead: readonly number[];
  readonly #backups: ReadonlyMap<number, readonly number[]>;
  readonly #weights: ReadonlyMap<number, readonly number[]>;

  constructor(failure?: WholeFailure, isSettled = false) {
    this.#dead = failure?.links ?? [];
    this.#backups = new Map(failure?.backups.flatMap(({ links, tunnelIds }) => tunnelIds.map((id) => [id, links])));
    this.#weights = new Map(isSettled ? failure?.reweights.map(({ flow, weights }) => [flow, weights]) : []);
  }

  of({ tunnels }: Flow, position: number): Intended {
    const intended: Intended = { links: new Map(), lost: { share: tunnels.length === 0 ? 1 : 0, tunnels: 0 } };
    tunnels.forEach(({ id, links, weight }, ordinal) => {
      const share = this.#weights.get(position)?.[ordinal] ?? weight;
      if (share === 0) return;
      const breakAt = links.findIndex((link) => this.#dead.includes(link));
      const backup = this.#backups.get(id);
      const path = breakAt < 0 ? links : [...links.slice(0, breakAt), ...(backup ?? [])];
      const totals = path.map((link) => {
        const total = intended.links.get(link) ?? { share: 0, tunnels: 0 };
        intended.links.set(link, total);
        return total;
      });
      if (breakAt >= 0 && !backup) totals.push(intended.lost);
      for (const total of totals) {
        total.share += share;
        total.tunnels++;
      }
    });
    return intended;
  }
}

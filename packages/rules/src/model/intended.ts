// Where a plan says that a flow's traffic goes. Read from the plan alone, so that it can judge the compiler.
import type { DeeperBackup, Flow, Network, Reroute, WholeFailure, WholePlan } from "@sentinel/proto";

export interface Intended {
  /** By link: the share of the flow, and how many tunnels put it there, each of which may be rounded. */
  readonly links: Map<number, { share: number; tunnels: number }>;
  readonly lost: { share: number; tunnels: number };
  /** A tunnel has no way out of the ingress. The switch gives its share to the others, so the loads cannot be known. */
  isReshuffled: boolean;
}

/** What the states of one plan have in common. */
export class Intentions {
  readonly links: Network["links"];
  /** By link: the case of its circuit. */
  readonly circuitCases: WholeFailure[] = [];
  readonly #deeper: ReadonlyMap<string, DeeperBackup>;

  constructor({ network, failures, risks }: WholePlan) {
    this.links = network.links;
    for (const failure of failures) for (const link of failure.links) this.circuitCases[link] = failure;
    this.#deeper = new Map(risks?.backups.map((backup) => [this.#key(backup.dead, backup.links), backup]));
  }

  /** In place of the `rest` of a path, for packets that have met these dead links. */
  deeperBackup(met: readonly number[], rest: readonly number[]): DeeperBackup | undefined {
    return this.#deeper.get(
      this.#key(
        met.map((link) => this.circuitCases[link].links[0]).sort((a, b) => a - b),
        rest,
      ),
    );
  }

  #key(dead: readonly number[], path: readonly number[]): string {
    return `${dead.join()}\n${this.links[path[0]].from}\n${this.links[path[path.length - 1]].to}`;
  }
}

/** One state of the network. */
export class Intention {
  readonly #plan: Intentions;
  /** By dead link, then by tunnel id. */
  readonly #backups = new Map<number, ReadonlyMap<number, readonly number[]>>();
  readonly #changes = new Map<number, Pick<Reroute, "weights" | "paths"> | "stopped">();

  constructor(plan: Intentions, failure?: WholeFailure, isSettled = false) {
    this.#plan = plan;
    for (const link of failure?.links ?? []) {
      const { backups } = plan.circuitCases[link];
      this.#backups.set(link, new Map(backups.flatMap(({ links, tunnelIds }) => tunnelIds.map((id) => [id, links]))));
    }
    if (!failure || !isSettled) return;
    for (const { flow, weights } of failure.reweights) this.#changes.set(flow, { weights, paths: [] });
    for (const reroute of failure.risk?.reroutes ?? []) this.#changes.set(reroute.flow, reroute);
    for (const flow of failure.risk?.stoppedFlows ?? []) this.#changes.set(flow, "stopped");
  }

  /** The flows that the flip changes. */
  get changed(): Iterable<number> {
    return this.#changes.keys();
  }

  of({ tunnels }: Flow, position: number): Intended {
    const change = this.#changes.get(position);
    const intended: Intended = { links: new Map(), lost: { share: 0, tunnels: 0 }, isReshuffled: false };
    if (tunnels.length === 0 || change === "stopped") return { ...intended, lost: { share: 1, tunnels: 0 } };

    const weighted = tunnels.map((tunnel, ordinal) => ({
      ...tunnel,
      weight: change?.weights[ordinal] ?? tunnel.weight,
    }));
    for (const { id, links, weight } of [...weighted, ...(change?.paths.map((path) => ({ ...path, id: 0 })) ?? [])]) {
      if (weight === 0) continue;
      const { path, isLost } = this.#follow(id, links, []);
      const totals = path.map((link) => {
        const total = intended.links.get(link) ?? { share: 0, tunnels: 0 };
        intended.links.set(link, total);
        return total;
      });
      if (isLost) totals.push(intended.lost);
      intended.isReshuffled ||= isLost && path.length === 0 && weight < 1;
      for (const total of totals) {
        total.share += weight;
        total.tunnels++;
      }
    }
    return intended;
  }

  #follow(id: number, links: readonly number[], met: readonly number[]): { path: readonly number[]; isLost: boolean } {
    // A backup over a circuit that it is meant to avoid is a fault, not a loss that the plan declares.
    const isNews = (link: number): boolean =>
      met.every((known) => !this.#plan.circuitCases[known].links.includes(link));
    const breakAt = links.findIndex((link) => this.#backups.has(link) && isNews(link));
    if (breakAt < 0) return { path: links, isLost: false };
    const metNow = [...met, links[breakAt]];
    const own = met.length === 0 ? this.#backups.get(links[breakAt])?.get(id) : undefined;
    const backup = own ?? this.#plan.deeperBackup(metNow, links.slice(breakAt))?.links;
    const { path, isLost } = backup ? this.#follow(id, backup, metNow) : { path: [], isLost: true };
    return { path: [...links.slice(0, breakAt), ...path], isLost };
  }
}

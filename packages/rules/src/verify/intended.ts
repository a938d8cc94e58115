// Where a plan says that a flow's traffic goes. Read from the plan alone, so that it can judge the compiler.
import type { DeeperBackup, Flow, Network, Reroute, WholeFailure, WholePlan } from "@sentinel/proto";
import { appended, has, NOTHING } from "../model/short-lists.ts";
import { LinkTally } from "../model/link-tally.ts";
import { PlannedBackups } from "./planned-backups.ts";

export interface Intended {
  /** By link: the share of the flow, and how many tunnels put it there, each of which may be rounded. */
  readonly links: LinkTally;
  readonly lost: { share: number; tunnels: number };
  /** A tunnel has no way out of the ingress. The switch gives its share to the others, so the loads cannot be known. */
  isReshuffled: boolean;
}

/** What the states of one plan have in common. */
export class Intentions {
  readonly links: Network["links"];
  readonly shares: LinkTally;
  /** By link: the case of its circuit. */
  readonly circuitCases: WholeFailure[] = [];
  readonly backups: PlannedBackups;
  readonly #deeper: ReadonlyMap<string, DeeperBackup>;

  constructor({ network, failures, risks }: WholePlan) {
    this.shares = new LinkTally(network.links.length);
    this.links = network.links;
    this.backups = new PlannedBackups(failures);
    for (const failure of failures) for (const link of failure.links) this.circuitCases[link] = failure;
    this.#deeper = new Map(risks?.backups.map((backup) => [this.#key(backup.dead, backup.links), backup]));
  }

  /** In place of the `rest` of a path, for packets that have met these dead links. */
  deeperBackup(met: readonly number[], rest: readonly number[]): DeeperBackup | undefined {
    if (this.#deeper.size === 0) return undefined;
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
  readonly #dead: readonly number[];
  readonly #changes = new Map<number, Pick<Reroute, "weights" | "paths"> | "stopped">();

  constructor(plan: Intentions, failure?: WholeFailure, isSettled = false) {
    this.#plan = plan;
    this.#dead = failure?.links ?? [];
    if (!failure || !isSettled) return;
    for (const { flow, weights } of failure.reweights) this.#changes.set(flow, { weights, paths: [] });
    for (const reroute of failure.risk?.reroutes ?? []) this.#changes.set(reroute.flow, reroute);
    for (const flow of failure.risk?.stoppedFlows ?? []) this.#changes.set(flow, "stopped");
  }

  /** The flows that the flip changes. */
  get changed(): number[] {
    return [...this.#changes.keys()];
  }

  /** The answer holds until the next call, in any state of the plan. */
  of({ tunnels }: Flow, position: number): Intended {
    const change = this.#changes.size > 0 ? this.#changes.get(position) : undefined;
    this.#plan.shares.clear();
    const intended: Intended = { links: this.#plan.shares, lost: { share: 0, tunnels: 0 }, isReshuffled: false };
    if (tunnels.length === 0 || change === "stopped") return { ...intended, lost: { share: 1, tunnels: 0 } };

    for (let ordinal = 0; ordinal < tunnels.length; ordinal++) {
      const { id, links, weight } = tunnels[ordinal];
      this.#send(intended, id, links, change?.weights[ordinal] ?? weight);
    }
    if (change) for (const { links, weight } of change.paths) this.#send(intended, 0, links, weight);
    return intended;
  }

  #send(intended: Intended, id: number, links: readonly number[], weight: number): void {
    if (weight === 0) return;
    let hasLeft = false;
    let met: readonly number[] = NOTHING;
    for (let path: readonly number[] | undefined = links; path;) {
      let hop = 0;
      while (hop < path.length && !this.#stops(path[hop], met)) intended.links.add(path[hop++], weight);
      if (hop === path.length) return;
      hasLeft ||= hop > 0;
      const own: readonly number[] | undefined = met.length === 0 ? this.#plan.backups.at(path[hop], id) : undefined;
      met = appended(met, path[hop]);
      path = own ?? this.#plan.deeperBackup(met, path.slice(hop))?.links;
    }
    intended.lost.share += weight;
    intended.lost.tunnels++;
    intended.isReshuffled ||= !hasLeft && weight < 1;
  }

  /** A backup over a circuit that it is meant to avoid is a fault, not a loss that the plan declares. */
  #stops(link: number, met: readonly number[]): boolean {
    if (!has(this.#dead, link)) return false;
    for (const known of met) if (this.#plan.circuitCases[known].links.includes(link)) return false;
    return true;
  }
}

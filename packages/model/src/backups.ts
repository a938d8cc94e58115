// From a packet at a dead link to the backup that it takes.
import type { Backup, DeeperBackup, Failure, Network, WholePlan, WholeRiskPlan } from "@sentinel/proto";
import { circuitsOf } from "./circuits.ts";

/** The backup that each broken tunnel continues on, by the tunnel's id. */
export function backupsByTunnel({ backups }: Pick<Failure, "backups">): Map<number, Backup> {
  const byTunnel = new Map<number, Backup>();
  for (const backup of backups) for (const id of backup.tunnelIds) byTunnel.set(id, backup);
  return byTunnel;
}

const NO_CIRCUITS: readonly number[] = [];
const lookups = new WeakMap<WholeRiskPlan, DeeperBackups>();

/** A plan's deeper backups, by the dead circuits that a packet has met, its switch and its egress. */
export class DeeperBackups {
  readonly #links: Network["links"];
  /** By link: the first link of its circuit, which stands for the circuit. */
  readonly #firstLink: number[] = [];
  /** By the dead circuits, then by the two ends. */
  readonly #backups = new Map<string, Map<string, DeeperBackup>>();

  /** Undefined for a plan without risks. The lookup is made once for a plan. */
  static of({ network, risks }: Pick<WholePlan, "network" | "risks">): DeeperBackups | undefined {
    if (risks && !lookups.has(risks)) lookups.set(risks, new DeeperBackups(network, risks.backups));
    return risks && lookups.get(risks);
  }

  private constructor(network: Network, backups: readonly DeeperBackup[]) {
    this.#links = network.links;
    for (const { links } of circuitsOf(network)) for (const link of links) this.#firstLink[link] = links[0];
    for (const backup of backups) {
      const { dead, links } = backup;
      const byEnds = this.#backups.get(dead.join()) ?? new Map<string, DeeperBackup>();
      this.#backups.set(dead.join(), byEnds.set(this.#endsKey(links, 0), backup));
    }
  }

  /** The dead circuits that a packet has met once it has also met this link, as `DeeperBackup.dead` lists them. */
  meeting(link: number, before = NO_CIRCUITS): number[] {
    return [...before, this.#firstLink[link]].sort((a, b) => a - b);
  }

  /** For a packet on `path` that finds the link at `hop` dead, and has met the circuits `before` already. */
  at(path: readonly number[], hop: number, before = NO_CIRCUITS): DeeperBackup | undefined {
    return this.#backups.get(this.meeting(path[hop], before).join())?.get(this.#endsKey(path, hop));
  }

  #endsKey(path: readonly number[], hop: number): string {
    return `${this.#links[path[hop]].from}\n${this.#links[path[path.length - 1]].to}`;
  }
}

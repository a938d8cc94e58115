// Labels are local to a switch and swapped at each hop. Paths that go on alike from a switch, backups included, have
// one label there. A label is made only after those that follow it, so no chain of labels can return to itself.
import { backupsByTunnel, DeeperBackups } from "@sentinel/model";
import type { Backup, DeeperBackup, WholePlan } from "@sentinel/proto";
import { Interner } from "../interner.ts";
import type { WiredSwitch, Wiring } from "../wiring.ts";

/** At every switch, this label means that the packet has arrived. */
export const ARRIVED = 0;

/** Out of a port, with the label that the next switch expects. */
export interface Step {
  readonly port: number;
  readonly label: number;
}

/** `turnsBack` if it leaves by the port where the packets come in. */
export interface BackupStep extends Step {
  readonly turnsBack: boolean;
  /** The next to try, while this port is down too. */
  readonly backup?: BackupStep;
}

/** What a switch does with the packets of a path. */
export interface Hop extends Step {
  /** Taken while the port is down. */
  readonly backup?: BackupStep;
}

export const backupKey = (step: BackupStep | undefined): string =>
  step ? ` ${step.port} ${step.label}${step.turnsBack ? " back" : ""}${backupKey(step.backup)}` : "";

export const hopKey = ({ port, label, backup }: Hop): string => `${port} ${label}${backupKey(backup)}`;

/** The first hop of a backup and its own backups there, for packets that have come in on a port. */
function asBackup({ port, label, backup }: Hop, inPort: number | undefined): BackupStep {
  return { port, label, ...(backup && { backup: asBackup(backup, inPort) }), turnsBack: port === inPort };
}

export class LabelPaths {
  readonly #wiring: Wiring;
  readonly #hops = new Map<WiredSwitch, Interner<Hop>>();
  /** By link, then by the id of a tunnel that it breaks. Only the case of the link's own circuit has these. */
  readonly #backups: ReadonlyMap<number, Backup>[] = [];
  readonly #deeper: DeeperBackups | undefined;
  readonly #firstHops = new Map<Backup | DeeperBackup, Hop>();

  constructor(plan: WholePlan, wiring: Wiring) {
    this.#wiring = wiring;
    this.#deeper = DeeperBackups.of(plan);
    for (const failure of plan.failures) {
      const byTunnel = backupsByTunnel(failure);
      for (const link of failure.links) this.#backups[link] = byTunnel;
    }
  }

  /** The hop for label n is at position n - 1. */
  hopsAt(at: WiredSwitch): readonly Hop[] {
    return this.#hops.get(at)?.items ?? [];
  }

  /** Labels a tunnel, or a path of a risk's case, with its backups. Returns what its ingress must do. */
  add({ id, links }: { readonly id?: number; readonly links: readonly number[] }): Hop {
    return this.#label(links, [], id);
  }

  /** `met` are the dead circuits that the packets on these links have met. */
  #label(links: readonly number[], met: readonly number[], tunnelId?: number): Hop {
    let label = ARRIVED;
    for (let position = links.length - 1; ; position--) {
      const { from } = this.#wiring.links[links[position]];
      const inPort = position > 0 ? this.#wiring.links[links[position - 1]].to.port : undefined;
      const detour = this.#backupAt(links, position, met, tunnelId);
      const hop = { port: from.port, label, backup: detour && asBackup(detour, inPort) };
      if (position === 0) return hop;
      const known = this.#hops.get(from.switch) ?? new Interner<Hop>();
      this.#hops.set(from.switch, known);
      label = known.ordinalOf(hopKey(hop), () => hop) + 1;
    }
  }

  #backupAt(links: readonly number[], position: number, met: readonly number[], tunnelId?: number): Hop | undefined {
    const own = tunnelId === undefined ? undefined : this.#backups[links[position]].get(tunnelId);
    const backup = own ?? this.#deeper?.at(links, position, met);
    if (!backup) return undefined;
    const hop =
      this.#firstHops.get(backup) ?? this.#label(backup.links, this.#deeper?.meeting(links[position], met) ?? []);
    this.#firstHops.set(backup, hop);
    return hop;
  }
}

// Labels are local to a switch and swapped at each hop. Paths that go on alike from a switch, backups included, have
// one label there. A label is made only after those that follow it, so no chain of labels can return to itself.
import { DeeperBackups } from "@sentinel/model";
import type { DeeperBackup, WholePlan } from "@sentinel/proto";
import type { WiredSwitch, Wiring } from "../wiring.ts";
import { NO_BACKUP, type OwnBackups } from "./own-backups.ts";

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
  const turnsBack = port === inPort;
  return backup ? { port, label, backup: asBackup(backup, inPort), turnsBack } : { port, label, turnsBack };
}

/** Whether `asBackup` would make this step. */
function isBackupBy(step: BackupStep | undefined, hop: Hop | undefined, inPort: number | undefined): boolean {
  if (!step || !hop) return step === hop;
  const isSame = step.port === hop.port && step.label === hop.label && step.turnsBack === (hop.port === inPort);
  return isSame && isBackupBy(step.backup, hop.backup, inPort);
}

/** Of the next label and the first backup. Every hop of every tunnel is looked up, and a key in text would be slow. */
const hashOf = (next: number, detour: Hop | undefined): number =>
  (Math.imul(next, 65_599) + (detour ? Math.imul(detour.label, 257) + detour.port : 0)) >> 1;

export class LabelPaths {
  readonly #wiring: Wiring;
  readonly #hops: ReadonlyMap<WiredSwitch, Hop[]>;
  /** By link, then by `hashOf`: the labels that lead over the link from its start. */
  readonly #labels: Map<number, number[]>[];
  readonly #own: OwnBackups;
  readonly #deeper: DeeperBackups | undefined;
  /** The first hops of the backups that have been labelled. */
  readonly #ownHops: (Hop | undefined)[];
  readonly #deeperHops = new Map<DeeperBackup, Hop>();

  constructor(plan: WholePlan, wiring: Wiring, own: OwnBackups) {
    this.#wiring = wiring;
    this.#hops = new Map(wiring.switches.map((at) => [at, []]));
    this.#labels = wiring.links.map(() => new Map<number, number[]>());
    this.#deeper = DeeperBackups.of(plan);
    this.#own = own;
    this.#ownHops = this.#own.all.map(() => undefined);
  }

  /** The hop for label n is at position n - 1. */
  hopsAt(at: WiredSwitch): readonly Hop[] {
    return this.#hops.get(at) ?? [];
  }

  /** Labels a tunnel, or a path of a risk's case, with its backups. Returns what its ingress must do. */
  add({ id, links }: { readonly id?: number; readonly links: readonly number[] }): Hop {
    return this.#label(links, [], id);
  }

  /** `met` are the dead circuits that the packets on these links have met. */
  #label(links: readonly number[], met: readonly number[], tunnelId?: number): Hop {
    let label = ARRIVED;
    for (let position = links.length - 1; ; position--) {
      const link = links[position];
      const inPort = position > 0 ? this.#wiring.links[links[position - 1]].to.port : undefined;
      const detour = this.#backupAt(links, position, met, tunnelId);
      if (position === 0) return this.#hopOver(link, label, detour, inPort);
      label = this.#labelFor(link, label, detour, inPort);
    }
  }

  #hopOver(link: number, label: number, detour: Hop | undefined, inPort: number | undefined): Hop {
    return { port: this.#wiring.links[link].from.port, label, backup: detour && asBackup(detour, inPort) };
  }

  /** The label, at the start of a link, of packets that are to cross it with the label `next`. */
  #labelFor(link: number, next: number, detour: Hop | undefined, inPort: number | undefined): number {
    const hops = this.#hops.get(this.#wiring.links[link].from.switch) ?? [];
    const hash = hashOf(next, detour);
    const known = this.#labels[link].get(hash);
    for (const label of known ?? [])
      if (hops[label - 1].label === next && isBackupBy(hops[label - 1].backup, detour, inPort)) return label;
    const label = hops.push(this.#hopOver(link, next, detour, inPort));
    if (known) known.push(label);
    else this.#labels[link].set(hash, [label]);
    return label;
  }

  #backupAt(links: readonly number[], position: number, met: readonly number[], tunnelId?: number): Hop | undefined {
    const own = tunnelId === undefined ? NO_BACKUP : this.#own.ordinalAt(tunnelId, position);
    if (own !== NO_BACKUP)
      return (this.#ownHops[own] ??= this.#labelBackup(this.#own.all[own].links, links[position], met));
    const backup = this.#deeper?.at(links, position, met);
    if (!backup) return undefined;
    const hop = this.#deeperHops.get(backup) ?? this.#labelBackup(backup.links, links[position], met);
    this.#deeperHops.set(backup, hop);
    return hop;
  }

  #labelBackup(links: readonly number[], deadLink: number, met: readonly number[]): Hop {
    return this.#label(links, this.#deeper?.meeting(deadLink, met) ?? met);
  }
}

// Labels are local to a switch and swapped at each hop. Paths that go on alike from a switch, backups included, have
// one label there. A label is made only after those that follow it, so no chain of labels can return to itself.
import { backupsByTunnel } from "@sentinel/model";
import type { Backup, Tunnel, WholePlan } from "@sentinel/proto";
import { Interner } from "../interner.ts";
import type { WiredSwitch, Wiring } from "../wiring.ts";

/** At every switch, this label means that the packet has arrived. */
export const ARRIVED = 0;

/** Out of a port, with the label that the next switch expects. */
export interface Step {
  readonly port: number;
  readonly label: number;
}

/** What a switch does with the packets of a path. */
export interface Hop extends Step {
  /** Taken while the port is down. `turnsBack` if that leaves by the port where the packets come in. */
  readonly backup?: Step & { readonly turnsBack: boolean };
}

export function hopKey({ port, label, backup }: Hop): string {
  return backup
    ? `${port} ${label} ${backup.port} ${backup.label}${backup.turnsBack ? " back" : ""}`
    : `${port} ${label}`;
}

export class LabelPaths {
  readonly #wiring: Wiring;
  readonly #hops = new Map<WiredSwitch, Interner<Hop>>();
  /** By link, then by the id of a tunnel that it breaks. */
  readonly #backups: ReadonlyMap<number, Backup>[] = [];
  readonly #backupSteps = new Map<readonly number[], Step>();

  constructor({ failures }: WholePlan, wiring: Wiring) {
    this.#wiring = wiring;
    for (const failure of failures) {
      const byTunnel = backupsByTunnel(failure);
      for (const link of failure.links) this.#backups[link] = byTunnel;
    }
  }

  /** The hop for label n is at position n - 1. */
  hopsAt(at: WiredSwitch): readonly Hop[] {
    return this.#hops.get(at)?.items ?? [];
  }

  /** Labels a tunnel and its backups, and returns what its ingress must do. */
  add({ id, links }: Tunnel): Hop {
    return this.#label(links, (position) => {
      const path = this.#backups[links[position]].get(id)?.links;
      if (!path) return undefined;
      const step = this.#backupSteps.get(path) ?? this.#label(path, () => undefined);
      this.#backupSteps.set(path, step);
      return { ...step, turnsBack: position > 0 && this.#wiring.links[links[position - 1]].to.port === step.port };
    });
  }

  #label(links: readonly number[], backupAt: (position: number) => Hop["backup"]): Hop {
    let label = ARRIVED;
    for (let position = links.length - 1; ; position--) {
      const { from } = this.#wiring.links[links[position]];
      const hop = { port: from.port, label, backup: backupAt(position) };
      if (position === 0) return hop;
      const known = this.#hops.get(from.switch) ?? new Interner<Hop>();
      this.#hops.set(from.switch, known);
      label = known.ordinalOf(hopKey(hop), () => hop) + 1;
    }
  }
}

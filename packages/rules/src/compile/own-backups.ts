import type { Backup, WholePlan } from "@sentinel/proto";
import { FLOWS_PER_STEP, type Steps } from "../steps.ts";

export const NO_BACKUP = -1;

/**
 * The backups of the circuits' cases, numbered, and laid out by tunnel. A plan lists them by case, but the compiler goes
 * through the tunnels, and would wait on memory at every hop if it looked in a map for each case.
 */
export class OwnBackups {
  readonly all: Backup[] = [];
  /** By tunnel id: the slot of its first hop. */
  readonly #firstSlot: number[] = [];
  /** By slot. */
  #ordinals = new Int32Array(0);

  /** Run it to its end before any look-up. */
  *layOut({ network, flows, failures }: WholePlan): Steps<void> {
    const caseOf = new Int32Array(network.links.length);
    failures.forEach(({ links }, position) => {
      for (const link of links) caseOf[link] = position;
    });

    const hopCases: number[] = [];
    const endSlot: number[] = [];
    for (const [position, { tunnels }] of flows.entries()) {
      if (position % FLOWS_PER_STEP === 0) yield;
      for (const { id, links } of tunnels) {
        this.#firstSlot[id] = hopCases.length;
        for (const link of links) hopCases.push(caseOf[link]);
        endSlot[id] = hopCases.length;
      }
    }
    this.#ordinals = new Int32Array(hopCases.length).fill(NO_BACKUP);

    for (const [position, { backups }] of failures.entries())
      for (const backup of backups) {
        const ordinal = this.all.push(backup) - 1;
        if (ordinal % FLOWS_PER_STEP === 0) yield;
        for (const id of backup.tunnelIds)
          for (let slot = this.#firstSlot[id]; slot < endSlot[id]; slot++)
            if (hopCases[slot] === position) this.#ordinals[slot] = ordinal;
      }
  }

  /** The position in `all` of the backup that a tunnel takes if its link at `hop` is dead, or NO_BACKUP. */
  ordinalAt(tunnelId: number, hop: number): number {
    return this.#ordinals[this.#firstSlot[tunnelId] + hop];
  }
}

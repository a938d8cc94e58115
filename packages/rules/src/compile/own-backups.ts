import type { Backup, WholePlan } from "@sentinel/proto";

export const NO_BACKUP = -1;

/**
 * The backups of the circuits' cases, numbered, and laid out by tunnel. A plan lists them by case, but the compiler goes
 * through the tunnels, and would wait on memory at every hop if it looked in a map for each case.
 */
export class OwnBackups {
  readonly all: readonly Backup[];
  /** By tunnel id: the slot of its first hop. */
  readonly #firstSlot: number[] = [];
  /** By slot. */
  readonly #ordinals: Int32Array;

  constructor({ network, flows, failures }: WholePlan) {
    this.all = failures.flatMap(({ backups }) => backups);
    const caseOf = new Int32Array(network.links.length);
    failures.forEach(({ links }, position) => {
      for (const link of links) caseOf[link] = position;
    });

    const hopCases: number[] = [];
    const endSlot: number[] = [];
    for (const { tunnels } of flows)
      for (const { id, links } of tunnels) {
        this.#firstSlot[id] = hopCases.length;
        for (const link of links) hopCases.push(caseOf[link]);
        endSlot[id] = hopCases.length;
      }
    this.#ordinals = new Int32Array(hopCases.length).fill(NO_BACKUP);

    let ordinal = 0;
    failures.forEach(({ backups }, position) => {
      for (const { tunnelIds } of backups) {
        for (const id of tunnelIds)
          for (let slot = this.#firstSlot[id]; slot < endSlot[id]; slot++)
            if (hopCases[slot] === position) this.#ordinals[slot] = ordinal;
        ordinal++;
      }
    });
  }

  /** The position in `all` of the backup that a tunnel takes if its link at `hop` is dead, or NO_BACKUP. */
  ordinalAt(tunnelId: number, hop: number): number {
    return this.#ordinals[this.#firstSlot[tunnelId] + hop];
  }
}

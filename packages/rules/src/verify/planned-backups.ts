import type { Failure } from "@sentinel/proto";

/** The fields of an entry. */
const [CASE, BACKUP, EARLIER, ENTRY_SIZE] = [0, 1, 2, 3];
const NONE = -1;

/**
 * The backup of each tunnel in the case of each circuit. A tunnel's entries are chained in one array, since a map for
 * each case would spread them over so much memory that to look them up would be a tenth of a verification.
 */
export class PlannedBackups {
  readonly #paths: (readonly number[])[] = [];
  readonly #entries: Int32Array;
  /** By tunnel id. */
  readonly #lastEntry: (number | undefined)[];
  /** By link: the position of its circuit's case. */
  readonly #caseOf: number[] = [];

  constructor(failures: readonly Failure[]) {
    let count = 0;
    for (const { backups } of failures) for (const { tunnelIds } of backups) count += tunnelIds.length;
    const entries = (this.#entries = new Int32Array(ENTRY_SIZE * count));
    const lastEntry = (this.#lastEntry = new Array<number | undefined>(count));
    let entry = 0;
    failures.forEach(({ links, backups }, position) => {
      for (const link of links) this.#caseOf[link] = position;
      for (const { links: path, tunnelIds } of backups) {
        for (const id of tunnelIds) {
          entries[entry + CASE] = position;
          entries[entry + BACKUP] = this.#paths.length;
          entries[entry + EARLIER] = lastEntry[id] ?? NONE;
          lastEntry[id] = entry;
          entry += ENTRY_SIZE;
        }
        this.#paths.push(path);
      }
    });
  }

  at(deadLink: number, tunnelId: number): readonly number[] | undefined {
    const entries = this.#entries;
    for (let entry = this.#lastEntry[tunnelId] ?? NONE; entry !== NONE; entry = entries[entry + EARLIER])
      if (entries[entry + CASE] === this.#caseOf[deadLink]) return this.#paths[entries[entry + BACKUP]];
    return undefined;
  }
}

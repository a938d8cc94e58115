import { didYouMean, quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import type { NetworkBuilder } from "../network-builder.ts";
import type { Note } from "../source.ts";
import { tidyName } from "../tidy-name.ts";

/** Each is compared with every other name. */
const MOST_SUSPECTS = 50;

/** People do not keep to one letter case, nor to one width of letter. */
const looseForm = (name: string): string => name.normalize("NFKC").toLowerCase();

/** Finds a switch by its name, or else by the loose form of it, if no other switch shares that. */
export function switchFinder({ switches }: Network): (typed: string) => string | undefined {
  const exact = new Set(switches.map(({ name }) => name));
  const loose = new Map<string, string | undefined>();
  for (const name of exact) {
    const key = looseForm(tidyName(name));
    loose.set(key, loose.has(key) ? undefined : name);
  }
  return (typed) => (exact.has(typed) ? typed : loose.get(looseForm(typed)));
}

/** The switches of a table of links, where nothing but the rows names them. */
export class SwitchNames {
  readonly #builder: NetworkBuilder;
  readonly #note: Note;
  readonly #byLooseForm = new Map<string, { name: string; line: number; uses: number }>();

  constructor(builder: NetworkBuilder, note: Note) {
    this.#builder = builder;
    this.#note = note;
    // A table of switches may have come first.
    for (const name of builder.switchNames()) this.#byLooseForm.set(looseForm(name), { name, line: 0, uses: 2 });
  }

  /** The first spelling of a switch is its name. */
  of(line: number, typed: string): string {
    const key = looseForm(typed);
    const known = this.#byLooseForm.get(key) ?? { name: typed, line, uses: 0 };
    this.#byLooseForm.set(key, known);
    if (known.uses++ === 0) this.#builder.addSwitch(line, { name: typed, edges: [] });
    if (known.name !== typed) this.#note("names that differ only in letter case or width are taken as one switch");
    return known.name;
  }

  /** A slip of the hand makes a new switch with one link. Numbered and short names are near each other by design. */
  noteLikelySlips(): void {
    const wordy = [...this.#byLooseForm.values()].filter(({ name }) => name.length > 4 && !/\d/.test(name));
    const established = wordy.filter(({ uses }) => uses > 1).map(({ name }) => name);
    for (const { name, line } of wordy.filter(({ uses }) => uses === 1).slice(0, MOST_SUSPECTS)) {
      const hint = didYouMean(name, established);
      if (hint !== "")
        this.#note(`${quoted(name)} is on line ${line} alone, and is taken as a switch of its own${hint}`);
    }
  }
}

import { SentinelError } from "@sentinel/proto";
import { Headings } from "./headings.ts";
import type { ReadNetworkOptions } from "./options.ts";
import type { Note } from "./source.ts";
import { Rates } from "./units.ts";

/** What the readers of one network and its demands share: the user's choices, and the notes for the user. */
export class Reading {
  readonly options: ReadNetworkOptions;
  readonly headings: Headings;
  readonly capacities: Rates;
  readonly demands: Rates;
  readonly #notes = new Set<string>();
  readonly note: Note = (text) => void this.#notes.add(text);

  constructor(options: ReadNetworkOptions) {
    if (![undefined, "direction", "circuit"].includes(options.eachRow))
      throw new SentinelError("invalid-argument", "--each-row must be direction or circuit");
    this.options = options;
    this.headings = new Headings(options.columns);
    this.capacities = new Rates("--capacity-unit", options.capacityUnit, this.note);
    this.demands = new Rates("--demand-unit", options.demandUnit, this.note);
  }

  /** The notes. A choice that changed nothing is a slip of the user's, so it is pointed out. */
  finish(): string[] {
    this.headings.refuseUnmatched();
    this.capacities.noteIfUnused();
    this.demands.noteIfUnused();
    return [...this.#notes];
  }
}

import { SentinelError } from "@sentinel/proto";
import { Headings } from "./headings.ts";
import type { ReadNetworkOptions } from "./options.ts";
import type { Note } from "./source.ts";
import { Rates } from "./units.ts";

/** Guesses that will do for a look at a network, but not for a gate or a purchase. Each is the message that refuses it. */
export interface Doubts {
  /** The first of several matrices was taken. */
  matrix?: string;
  /** It may be half a matrix. */
  mirror?: string;
  /** A unit was guessed, and leaves the network so idle that any check would pass. */
  unit?: string;
  /** There is a column of costs, and none could be read. */
  costs?: string;
}

/** What the readers of one network and its demands share: the user's choices, and the notes for the user. */
export class Reading {
  readonly options: ReadNetworkOptions;
  readonly headings: Headings;
  readonly capacities: Rates;
  readonly demands: Rates;
  readonly doubts: Doubts = {};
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

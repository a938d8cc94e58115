import { largest, mean, sum } from "@sentinel/model";
import { LinearProgram, type Highs } from "@sentinel/schemes";
import type { Catalogue, Purchase } from "./catalogue.ts";
import type { Cut } from "./cuts.ts";
import type { PathNeeds } from "./paths.ts";

/** A program with whole steps or candidates gives the best that it has found by then, and its bound. */
const TIME_LIMIT_MS = 10_000;
const MIP_GAP = 0.001;
/** Less than this share of a circuit's capacity is the solver's rounding, not a purchase. */
const DUST = 1e-7;
/** An amount that is not in steps is rounded up to this many digits. */
const DIGITS = 4;
/** HiGHS drops smaller coefficients, which would ask too much of the rest. Raised to this, they ask a little less. */
const LEAST_COEFFICIENT = 1e-8;

/** What a purchase must satisfy, whatever the peak. */
export interface Terms {
  readonly cuts: readonly Cut[];
  /** It is in whole multiples of this, if given. */
  readonly stepMbps: number | undefined;
  /** It has the same candidates, and at least as much capacity. */
  readonly atLeast?: Purchase;
}

export interface Quote {
  readonly purchase: Purchase;
  /** No purchase that meets the terms costs less. */
  readonly lowerBound: number;
}

function roundedUp(mbps: number): number {
  const unit = 10 ** (Math.floor(Math.log10(mbps)) + 1 - DIGITS);
  return Number((Math.ceil(mbps / unit - 1e-6) * unit).toPrecision(DIGITS));
}

/** The master program: the cheapest purchase that satisfies all cuts found so far. */
export class Master {
  readonly #highs: Highs;
  readonly #catalogue: Catalogue;
  readonly #demandMbps: number;
  /** Solvers' tolerances are absolute, so capacity goes in as multiples of a typical one. */
  readonly #typicalMbps: number;
  readonly #needs: PathNeeds;
  /** Of each of these sets of candidates, one is bought. There are too many to list, so each is added once it is missed. */
  readonly #oneOfEach: (readonly number[])[] = [];

  constructor(highs: Highs, catalogue: Catalogue, demandMbps: number, needs: PathNeeds) {
    this.#needs = needs;
    this.#highs = highs;
    this.#catalogue = catalogue;
    this.#demandMbps = demandMbps;
    this.#typicalMbps = mean(catalogue.network.links.map(({ capacityMbps }) => capacityMbps));
  }

  cheapest(limit: number, terms: Terms): Quote {
    for (;;) {
      const quote = this.#solve(limit, terms);
      const missed = terms.atLeast ? [] : this.#needs(quote.purchase);
      if (missed.length === 0) return quote;
      this.#oneOfEach.push(...missed);
    }
  }

  #solve(limit: number, terms: Terms): Quote {
    const { offers, nothing } = this.#catalogue;
    const { stepMbps, atLeast = nothing } = terms;
    const open = terms.atLeast ? [] : [...offers.keys()].filter((offer) => !nothing.isPresent[offer]);
    const unitMbps = stepMbps ?? this.#typicalMbps;
    const solved = (isWhole: boolean, start?: Float64Array): ReturnType<LinearProgram["solve"]> =>
      this.#program(limit, terms, open, unitMbps, isWhole).solve(this.#highs, TIME_LIMIT_MS, start, MIP_GAP);

    let { values, bound } = solved(false);
    if (stepMbps !== undefined || open.length > 0) {
      const whole = solved(
        true,
        values.map((value, column) =>
          stepMbps === undefined && column < offers.length ? value : Math.ceil(value - 1e-9),
        ),
      );
      [values, bound] = [whole.values, Math.max(bound, whole.bound)];
    }

    const isPresent = atLeast.isPresent.map(
      (present, offer) => present || (open.includes(offer) && values[offers.length + open.indexOf(offer)] > 0.5),
    );
    const addedMbps = offers.map(({ links }, offer) => {
      const moreMbps = stepMbps === undefined ? values[offer] * unitMbps : Math.round(values[offer]) * stepMbps;
      if (!isPresent[offer] || moreMbps <= DUST * this.#catalogue.network.links[links[0]].capacityMbps)
        return atLeast.addedMbps[offer];
      const total = atLeast.addedMbps[offer] + moreMbps;
      return stepMbps === undefined ? roundedUp(total) : total;
    });
    return {
      purchase: { addedMbps, isPresent },
      lowerBound: this.#catalogue.costOf(atLeast) + (bound * unitMbps) / 1000,
    };
  }

  /** Its columns are the units added to each offer, then whether each `open` candidate is bought. */
  #program(limit: number, terms: Terms, open: readonly number[], unitMbps: number, isWhole: boolean): LinearProgram {
    const { offers, nothing } = this.#catalogue;
    const { atLeast = nothing } = terms;
    const capacityMbps = this.#catalogue.enlargedBy(atLeast).links.map((link) => link.capacityMbps);
    const program = new LinearProgram();
    const adding = offers.map((): [number, number][] => []);
    const buying = offers.map((): [number, number][] => []);

    for (const { prices, traffic, needs } of terms.cuts) {
      if (needs.some((offer) => !atLeast.isPresent[offer] && !open.includes(offer))) continue;
      const scale = 1 / largest([...prices]);
      const supplyOf = (offer: number): number =>
        (scale * sum(offers[offer].links.map((link) => prices[link] * capacityMbps[link]))) / unitMbps;
      const lacking =
        (scale * traffic) / limit / unitMbps -
        sum(offers.map((_, offer) => (atLeast.isPresent[offer] ? supplyOf(offer) : 0)));
      if (lacking <= 0) continue;
      // Each needed candidate that is not bought takes all that is lacking off the demand.
      const undecided = needs.filter((offer) => open.includes(offer));
      const row = program.addRow(lacking * (1 - undecided.length), Infinity);
      offers.forEach(({ links }, offer) => {
        const price = scale * sum(links.map((link) => prices[link]));
        if (price > 0) adding[offer].push([row, Math.max(LEAST_COEFFICIENT, price)]);
      });
      for (const offer of open) buying[offer].push([row, supplyOf(offer) - (undecided.includes(offer) ? lacking : 0)]);
    }
    for (const offer of open) {
      // A candidate grows only if it is bought. No link needs more than this, even where traffic passes it twice.
      const row = program.addRow(-Infinity, 0);
      adding[offer].push([row, 1]);
      buying[offer].push([row, -Math.ceil((2 * this.#demandMbps) / limit / unitMbps)]);
    }
    for (const some of open.length > 0 ? this.#oneOfEach : []) {
      const row = program.addRow(1, Infinity);
      for (const offer of some) buying[offer].push([row, 1]);
    }

    offers.forEach(({ cost }, offer) => {
      const upper = atLeast.isPresent[offer] || open.includes(offer) ? Infinity : 0;
      program.addColumn({ cost, upper, isInteger: isWhole && terms.stepMbps !== undefined, entries: adding[offer] });
    });
    for (const offer of open) {
      const { cost, newMbps } = offers[offer];
      program.addColumn({ cost: (cost * newMbps) / unitMbps, upper: 1, isInteger: isWhole, entries: buying[offer] });
    }
    return program;
  }
}

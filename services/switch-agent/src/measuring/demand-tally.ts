import type { FlowCounter } from "@sentinel/agent";
import { growthOf, mbpsOf, type Growth, type Reading } from "./growth.ts";

/** A little under half. Counters lag by a varying fraction of a second, which a much shorter time would magnify. */
const LEAST_SHARE_OF_INTERVAL = 0.45;

/** A switch that is slower than this may have hung, and then its counters have missed traffic or have yet to show it. */
const MOST_ROUNDS = { toAnswer: 0.5, betweenAnswers: 2.5 } as const;

export interface Pace {
  /** How often counters are read. */
  readonly measureMs: number;
  /** How often topology is given the demands. */
  readonly intervalMs: number;
}

export type FlowReading = Reading<string, FlowCounter>;

/** The flows that have a good figure: in Mbit/s, by ingress and then by egress. */
export type Rates = Map<string, Map<string, number>>;

/**
 * Adds up what each flow was offered in one TE interval. Only the time between two good readings in a row counts, and a
 * flow's rate is its mean over such times. So a gap lowers no rate, and what came during the gap raises none.
 */
export class DemandTally {
  readonly #pace: Pace;
  /** By ingress. */
  readonly #last = new Map<string, FlowReading>();
  /** By ingress and then by egress. */
  #sums = new Map<string, Map<string, Growth>>();

  constructor(pace: Pace) {
    this.#pace = pace;
  }

  /** Undefined stands for a reading that was of no use. */
  add(ingress: string, reading: FlowReading | undefined): void {
    const { measureMs } = this.#pace;
    const last = this.#last.get(ingress);
    this.#last.delete(ingress);
    if (!reading || reading.answeredMs - reading.askedMs > MOST_ROUNDS.toAnswer * measureMs) return;
    this.#last.set(ingress, reading);
    if (!last || reading.answeredMs - last.answeredMs > MOST_ROUNDS.betweenAnswers * measureMs) return;

    const sums = this.#sums.get(ingress) ?? new Map<string, Growth>();
    this.#sums.set(ingress, sums);
    for (const [egress, growth] of growthByEgress(last, reading)) {
      const { bytes = 0, ms = 0 } = sums.get(egress) ?? {};
      if (growth) sums.set(egress, { bytes: bytes + growth.bytes, ms: ms + growth.ms });
    }
  }

  /** Something has happened since the last readings that may have changed what sites send. */
  interrupt(): void {
    this.#last.clear();
  }

  /** Ends the interval, and begins the next. */
  takeRates(): Rates {
    const rates: Rates = new Map();
    for (const [ingress, sums] of this.#sums) {
      const byEgress = new Map<string, number>();
      for (const [egress, sum] of sums)
        if (sum.ms >= LEAST_SHARE_OF_INTERVAL * this.#pace.intervalMs) byEgress.set(egress, mbpsOf(sum));
      rates.set(ingress, byEgress);
    }
    this.#sums = new Map();
    return rates;
  }
}

/** An egress has a counter for each of its prefixes, and no figure unless all of them have one. */
function growthByEgress(before: FlowReading, after: FlowReading): Map<string, Growth | undefined> {
  const byEgress = new Map<string, Growth | undefined>();
  for (const [key, { egress }] of after.counters) {
    const growth = growthOf(key, before, after);
    const others = byEgress.has(egress) ? byEgress.get(egress) : { bytes: 0 };
    byEgress.set(egress, growth && others && { bytes: others.bytes + growth.bytes, ms: growth.ms });
  }
  return byEgress;
}

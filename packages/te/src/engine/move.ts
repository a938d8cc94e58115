import type { LinkPrices } from "./link-prices.ts";

/** The most amounts that `balancingAmount` tries. */
const MAX_TRIALS = 12;
/** An amount is good enough once the imbalance between the two routes is down to this share of what it was. */
const BALANCED = 0.4;
/** Added overload below this share of the traffic moved is rounding error. */
const ROUNDING_SHARE = 1e-6;

/**
 * A shift of traffic from one route to another, held as the links on which the two differ.
 *
 * To use one, `clear` it and `add` both routes; the links that they share cancel out. `balancingAmount` then finds how
 * much to move, and `costOfMoving` and `isHarmless` judge a given amount. Only `apply` changes any load.
 */
export class Move {
  private readonly links: Int32Array;
  /** For each of `links`: the load that it gains for each Mbit/s moved. */
  private readonly gain: Float64Array;
  private count = 0;
  /** By link: its place in `links`, if it is there. What earlier moves have left needs no clearing. */
  private readonly placeOf: Int32Array;

  constructor(linkCount: number) {
    this.links = new Int32Array(linkCount);
    this.gain = new Float64Array(linkCount);
    this.placeOf = new Int32Array(linkCount);
  }

  clear(): void {
    this.count = 0;
  }

  /** Adds part of a route: `gain` is 1 for the route that traffic moves to and -1 for the one that it leaves. */
  add(path: Int32Array, start: number, end: number, gain: number): void {
    const { links, placeOf, gain: gains } = this;
    let { count } = this;
    for (let i = start; i < end; i++) {
      const link = path[i];
      const place = placeOf[link];
      if (place < count && links[place] === link) {
        gains[place] += gain;
      } else {
        placeOf[link] = count;
        gains[count] = gain;
        links[count++] = link;
      }
    }
    this.count = count;
  }

  /**
   * How much to move, at most `limit`, so that both routes cost the same; `toll` is an extra cost for each Mbit/s.
   * Newton's method runs on the logarithm of their ratio, which is close to a straight line.
   */
  balancingAmount(prices: LinkPrices, limit: number, toll = 0): number {
    const { links, gain } = this;
    const { cost, heat, perCapacity, load, length } = prices;
    // `saved` is the cost of the links that traffic leaves, and `spent` the cost of those that it joins. Both start
    // above zero, so that their ratio exists.
    const rebate = 1e-9 + Math.max(0, -toll);
    const charge = 1e-9 + Math.max(0, toll);
    let saved = rebate;
    let spent = charge;
    let savedSlope = 0;
    let spentSlope = 0;
    let kept = 0;
    let narrowest = 0;
    for (let i = 0, count = this.count; i < count; i++) {
      const link = links[i];
      const change = gain[i];
      if (change === 0) continue;
      gain[kept] = change;
      links[kept++] = link;
      const share = perCapacity[link];
      if (share > narrowest) narrowest = share;
      const slope = change * change * heat[link] * share;
      if (change < 0) {
        saved -= change * cost[link];
        savedSlope += slope;
      } else {
        spent += change * cost[link];
        spentSlope += slope;
      }
    }
    this.count = kept;
    if (saved <= spent) return 0;

    // Most moves are too small to change any price by as much as the two sides differ.
    if (limit * narrowest * prices.steepness < (saved - spent) / saved) return limit;

    // The first trial is the Newton step. Later ones extrapolate until one overshoots, and then close in.
    const imbalance = Math.log(saved / spent);
    let amount = Math.min(limit, imbalance / (prices.steepness * (savedSlope / saved + spentSlope / spent)));
    let low = 0;
    let lowImbalance = imbalance;
    let high = limit;
    let highImbalance = NaN;
    for (let trial = 0; trial < MAX_TRIALS; trial++) {
      saved = rebate;
      spent = charge;
      for (let i = 0; i < kept; i++) {
        const link = links[i];
        const change = gain[i];
        const utilization = (load[link] + change * amount) * perCapacity[link];
        const price = change * (length[link] + prices.overloadAt(utilization) + prices.heatAt(utilization));
        if (change < 0) saved -= price;
        else spent += price;
      }
      if (saved >= spent && amount === limit) return limit;
      const left = Math.log(saved / spent);
      if (Math.abs(left) <= BALANCED * imbalance) return amount;
      if (left > 0) {
        low = amount;
        lowImbalance = left;
      } else {
        high = amount;
        highImbalance = left;
      }
      if (Number.isNaN(highImbalance)) {
        amount = left < imbalance ? Math.min(limit, (amount * imbalance) / (imbalance - left)) : limit;
      } else {
        // Interpolates within the middle half of the interval, which therefore shrinks by at least a quarter.
        const share = lowImbalance / (lowImbalance - highImbalance);
        amount = low + (high - low) * Math.min(0.75, Math.max(0.25, share));
      }
    }
    return low;
  }

  /** The change in the sum of `perLink` for each Mbit/s moved. */
  changeIn(perLink: Float64Array): number {
    const { links, gain } = this;
    let sum = 0;
    for (let i = 0; i < this.count; i++) sum += gain[i] * perLink[links[i]];
    return sum;
  }

  /** The change in total cost from moving exactly `amount`; negative if it is worth it. */
  costOfMoving(prices: LinkPrices, amount: number): number {
    const { links, gain } = this;
    let sum = 0;
    for (let i = 0; i < this.count; i++) if (gain[i] !== 0) sum += prices.costOfAdding(links[i], gain[i] * amount);
    return sum;
  }

  /** Whether moving `amount` takes no link past `peak` and, if that counts, adds no overload in total. */
  isHarmless(prices: LinkPrices, amount: number, peak: number, mindsOverload = true): boolean {
    const { links, gain } = this;
    const { load, capacity } = prices;
    let addedOverload = 0;
    let moved = 0;
    for (let i = 0; i < this.count; i++) {
      const link = links[i];
      const added = gain[i] * amount;
      if (added > 0 && load[link] + added > peak * capacity[link]) return false;
      addedOverload += Math.max(load[link] + added, capacity[link]) - Math.max(load[link], capacity[link]);
      moved = Math.max(moved, added);
    }
    return !mindsOverload || addedOverload <= moved * ROUNDING_SHARE;
  }

  apply(prices: LinkPrices, amount: number): void {
    prices.addLoad(this.links, this.count, this.gain, amount);
  }
}

import type { LinkPrices } from "./link-prices.ts";

/** Links with this share of the heat at the peak are taken to form the bottleneck. */
const BOTTLENECK_HEAT = 0.3;

/** A link is thin if the price of all links together, charged on it, adds less than this share to the supply. */
const THIN = 1e-4;

export interface Priceable {
  /** The least that all traffic, fixed traffic included, can cost at these prices for each Mbit/s on a link. */
  leastCost(linkPrices: Float64Array): number;
  /** A quicker proof that this kind of traffic has, drawn from the present prices. */
  ownBound?(): number;
}

/**
 * The best proof so far that no routing has a lower peak.
 *
 * For any prices p >= 0, a routing with peak λ costs at most λ * sum(p * capacity), and no routing costs less than
 * the cheapest one. So λ >= leastCost(p) / sum(p * capacity), whatever p is: poor prices weaken it, never break it.
 */
export class LowerBound {
  value = NaN;
  private readonly linkPrices: Float64Array;

  constructor(linkCount: number) {
    this.linkPrices = new Float64Array(linkCount);
    this.value = 0;
  }

  proves(peak: number, gap: number): boolean {
    return peak <= this.value * (1 + gap);
  }

  /** Tries to raise the bound to within the share `gap` of `peak`, with prices drawn from the present heat. */
  raise(traffic: Priceable, prices: LinkPrices, peak: number, gap: number): void {
    this.value = Math.max(this.value, traffic.ownBound?.() ?? 0);
    // Most bottlenecks are cuts, and one price on all links of a cut proves its exact optimum long before the heat does.
    const hot = prices.heatAt(peak) * BOTTLENECK_HEAT;
    const needed = peak * (1 - gap);
    if (!this.proves(peak, gap)) this.tryPrices(traffic, prices, hot, needed);
    if (!this.proves(peak, gap)) this.tryPrices(traffic, prices, undefined, needed);
  }

  /**
   * Tries the price 1 on links whose heat is at least `hot` and 0 on the others. Without `hot`, the heat is the price.
   */
  private tryPrices(traffic: Priceable, prices: LinkPrices, hot: number | undefined, needed: number): void {
    const { heat, length, capacity, load } = prices;
    const { linkPrices } = this;
    let supply = 0;
    let presentCost = 0;
    let priceOfAll = 0;
    for (let link = 0; link < heat.length; link++) {
      if (length[link] === Infinity) {
        linkPrices[link] = Infinity;
        continue;
      }
      const price = hot === undefined ? heat[link] : heat[link] >= hot ? 1 : 0;
      linkPrices[link] = price;
      supply += price * capacity[link];
      presentCost += price * load[link];
      priceOfAll += price;
    }
    // The cheapest routing costs no more than the present one, so prices that cannot prove enough need no search.
    if (presentCost <= needed * supply) return;
    // A link too thin to be worth using stays cold, and would be a free way round the bottleneck.
    const thinMbps = (THIN * supply) / priceOfAll;
    for (let link = 0; link < heat.length; link++)
      if (capacity[link] < thinMbps && linkPrices[link] < priceOfAll) {
        supply += (priceOfAll - linkPrices[link]) * capacity[link];
        linkPrices[link] = priceOfAll;
      }
    const value = traffic.leastCost(linkPrices) / supply;
    if (value > this.value) this.value = value;
  }
}

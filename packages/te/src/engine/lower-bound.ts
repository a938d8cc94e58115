import type { LinkPrices } from "./link-prices.ts";

/** Links with this share of the greatest heat are taken to form the bottleneck. */
const BOTTLENECK_HEAT = 0.3;

export interface Priceable {
  /** The least that all traffic, fixed traffic included, can cost at these prices for each Mbit/s on a link. */
  leastCost(linkPrices: Float64Array): number;
}

/**
 * The best proof so far that no routing has a lower peak.
 *
 * For any prices p >= 0, a routing with peak λ costs at most λ * sum(p * capacity), and no routing costs less than
 * the cheapest one. So λ >= leastCost(p) / sum(p * capacity), whatever p is: poor prices weaken it, never break it.
 */
export class LowerBound {
  value = 0;
  private readonly linkPrices: Float64Array;

  constructor(linkCount: number) {
    this.linkPrices = new Float64Array(linkCount);
  }

  proves(peak: number, gap: number): boolean {
    return peak <= this.value * (1 + gap);
  }

  /** Draws prices from the present heat, unless or until the present peak is proven to within `gap`. */
  raise(traffic: Priceable, prices: LinkPrices, gap: number): void {
    const { heat, length } = prices;
    const { linkPrices } = this;
    const fullest = prices.peakLink();
    const peak = prices.load[fullest] / prices.capacity[fullest];
    if (this.proves(peak, gap)) return;

    // Most bottlenecks are cuts, and one price on all links of a cut proves its exact optimum long before the heat does.
    const hot = heat[fullest] * BOTTLENECK_HEAT;
    for (let link = 0; link < heat.length; link++)
      linkPrices[link] = length[link] === Infinity ? Infinity : heat[link] >= hot ? 1 : 0;
    this.tryPrices(traffic, prices.capacity);
    if (this.proves(peak, gap)) return;

    for (let link = 0; link < heat.length; link++) linkPrices[link] = length[link] === Infinity ? Infinity : heat[link];
    this.tryPrices(traffic, prices.capacity);
  }

  private tryPrices(traffic: Priceable, capacity: Float64Array): void {
    const { linkPrices } = this;
    let supply = 0;
    for (let link = 0; link < capacity.length; link++)
      if (linkPrices[link] < Infinity) supply += linkPrices[link] * capacity[link];
    if (supply > 0) this.value = Math.max(this.value, traffic.leastCost(linkPrices) / supply);
  }
}

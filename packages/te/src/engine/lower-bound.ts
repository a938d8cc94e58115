import { FIRM_SHARPNESS, type LinkPrices } from "./link-prices.ts";

/** Links with this share of the heat at the peak are taken to form the bottleneck. */
const BOTTLENECK_HEAT = 0.3;
/**
 * Trying a set of prices takes a search for cheapest paths. Prices are skipped if the best bound that they could prove
 * is further below the peak than this many times the gap.
 */
const WORTH_TRYING = 1.5;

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
  value = NaN;
  private linkPrices: Float64Array;
  /** The prices that proved `value`, and what all capacity costs at them. 0 if `value` was only set. */
  private proof: Float64Array;
  private proofSupply = NaN;

  constructor(linkCount: number) {
    this.linkPrices = new Float64Array(linkCount);
    this.proof = new Float64Array(linkCount);
    this.reset(0);
  }

  reset(value: number): void {
    this.value = value;
    this.proofSupply = 0;
  }

  /** Tries the prices that proved another bound on the same links. One bottleneck often holds for both. */
  borrow(traffic: Priceable, { proof, proofSupply }: LowerBound): void {
    if (proofSupply > 0) this.value = Math.max(this.value, traffic.leastCost(proof) / proofSupply);
  }

  proves(peak: number, gap: number): boolean {
    return peak <= this.value * (1 + gap);
  }

  /** Tries the fullest links as a proof. Often their traffic cannot leave them, and proving that saves a search. */
  provesAtOnce(traffic: Priceable, prices: LinkPrices, gap: number): boolean {
    const peak = prices.peak();
    if (this.proves(peak, gap)) return true;
    prices.reprice(peak, FIRM_SHARPNESS, 1);
    this.tryPrices(traffic, prices, prices.heatAt(peak) * BOTTLENECK_HEAT, 0);
    return this.proves(peak, gap);
  }

  /** Tries to raise the bound to within the share `gap` of `peak`, with prices drawn from the present heat. */
  raise(traffic: Priceable, prices: LinkPrices, peak: number, gap: number): void {
    // Most bottlenecks are cuts, and one price on all links of a cut proves its exact optimum long before the heat does.
    const hot = prices.heatAt(peak) * BOTTLENECK_HEAT;
    const worthTrying = peak * (1 - WORTH_TRYING * gap);
    if (!this.proves(peak, gap)) this.tryPrices(traffic, prices, hot, worthTrying);
    if (!this.proves(peak, gap)) this.tryPrices(traffic, prices, undefined, worthTrying);
  }

  /**
   * Tries the price 1 on links whose heat is at least `hot` and 0 on the others. Without `hot`, the heat is the price.
   */
  private tryPrices(traffic: Priceable, prices: LinkPrices, hot: number | undefined, worthTrying: number): void {
    const { heat, length, capacity, load } = prices;
    const { linkPrices } = this;
    let supply = 0;
    let presentCost = 0;
    for (let link = 0; link < heat.length; link++) {
      if (length[link] === Infinity) {
        linkPrices[link] = Infinity;
        continue;
      }
      const price = hot === undefined ? heat[link] : heat[link] >= hot ? 1 : 0;
      linkPrices[link] = price;
      supply += price * capacity[link];
      presentCost += price * load[link];
    }
    // The cheapest routing costs no more than the present one, which shows what the prices can prove at best.
    if (presentCost <= worthTrying * supply) return;
    const value = traffic.leastCost(linkPrices) / supply;
    if (!(value > this.value)) return;
    [this.linkPrices, this.proof] = [this.proof, linkPrices];
    this.proofSupply = supply;
    this.value = value;
  }
}

import type { Graph } from "../graph.ts";

/** While the peak is being lowered: how many hops a path may add to keep one Mbit/s off a link that is full. */
const OVERLOAD_COST = 4;
/** The same charge once the peak is settled. Any sooner, it makes backups longer that are never shortened again. */
export const STRICT_OVERLOAD_COST = 16;
/** The sharpness at which prices hold every link to within about half a percent of the peak. */
export const FIRM_SHARPNESS = 512;
/**
 * The heat at the peak in `holdPeak`. It outweighs the overload charge, so that ending overload does not raise the
 * peak.
 */
const HOLDING_HEAT = 4 * STRICT_OVERLOAD_COST;
/** The overload charge starts to rise at most this share of capacity before a link is full. */
const WIDEST_RAMP = 0.05;

/** What is left of a load or a rate below this share of it is rounding error, not traffic. */
export const DUST = 1e-10;

/** Heat below e^-5 of a hop steers nothing, so most links skip the exponential. */
const COLDEST_EXPONENT = -5;
/** Past this exponent the heat grows in a straight line, so that no trial move overflows. */
const HOTTEST_EXPONENT = 35;
const STEPS_PER_UNIT = 64;
/**
 * e^x at STEPS_PER_UNIT points for each unit of x, which is quicker than `Math.exp`. The first entry is 0, so that heat
 * has no jump.
 */
const EXP_TABLE = Float64Array.from(
  { length: (HOTTEST_EXPONENT - COLDEST_EXPONENT) * STEPS_PER_UNIT + 2 },
  (_, step) => Math.exp(COLDEST_EXPONENT + step / STEPS_PER_UNIT) - Math.exp(COLDEST_EXPONENT),
);

/**
 * The load on every link, and what one more Mbit/s on it costs, in hops:
 *
 *     cost = length + overload + heat,    heat = peakHeat * e^(sharpness * (utilisation / peak - 1))
 *
 * Heat is the H of Algorithm 1, line 15. Overload is a flat charge on a link that is full. For example, at sharpness 100
 * a link 1% below the peak has 1/e of the heat of a link at the peak.
 *
 * `reprice` sets the curve, and `addLoad` keeps `heat` and `cost` in step with the load. Code that writes to `load`
 * directly must call `reprice` before it reads a price.
 */
export class LinkPrices {
  readonly load: Float64Array;
  readonly heat: Float64Array;
  readonly cost: Float64Array;
  /** Infinity on a link that is down. */
  readonly length: Float64Array;
  readonly capacity: Float64Array;
  readonly perCapacity: Float64Array;
  /** How fast the exponent of the heat grows with utilisation. */
  steepness = NaN;
  peakHeat = NaN;
  /** A link's position in EXP_TABLE is `stepAtIdle + stepsPerUtilization * utilisation`. */
  private stepsPerUtilization = NaN;
  private stepAtIdle = NaN;
  private overloadCost = NaN;
  /** The overload charge ramps up from here to capacity: a step would leave a move no point of balance. */
  private rampStart = NaN;
  private rampSlope = NaN;
  private readonly table = EXP_TABLE;

  constructor(graph: Graph) {
    this.load = new Float64Array(graph.linkCount);
    this.heat = new Float64Array(graph.linkCount);
    this.cost = graph.length.slice();
    this.length = graph.length.slice();
    this.capacity = graph.capacityMbps;
    this.perCapacity = graph.capacityMbps.map((capacity) => 1 / capacity);
  }

  /** Sets the cost curve so that a link at the utilisation `peak` has the heat `peakHeat`, and prices every link. */
  reprice(peak: number, sharpness: number, peakHeat: number, overloadCost = OVERLOAD_COST): void {
    this.steepness = sharpness / (peak > 0 ? peak : 1);
    this.peakHeat = peakHeat;
    this.stepsPerUtilization = this.steepness * STEPS_PER_UNIT;
    this.stepAtIdle = (Math.log(peakHeat) - sharpness - COLDEST_EXPONENT) * STEPS_PER_UNIT;
    const rampWidth = Math.min(WIDEST_RAMP, 2 / sharpness);
    // Under a peak below capacity the heat alone keeps links from filling.
    this.overloadCost = peak > 1 ? overloadCost : 0;
    this.rampStart = 1 - rampWidth;
    this.rampSlope = this.overloadCost / rampWidth;

    const { load, heat, cost, length, perCapacity } = this;
    for (let link = 0; link < load.length; link++) {
      const utilization = load[link] * perCapacity[link];
      const linkHeat = this.heatAt(utilization);
      heat[link] = linkHeat;
      cost[link] = length[link] + this.overloadAt(utilization) + linkHeat;
    }
  }

  /**
   * Sets prices under which traffic may move to lessen overload or length, but only into the room below the present
   * peak.
   */
  holdPeak(): void {
    this.reprice(this.peak(), FIRM_SHARPNESS, HOLDING_HEAT, STRICT_OVERLOAD_COST);
  }

  /** Adds `amount` times its `gain` to each of the first `count` of `links`, and prices them again. */
  addLoad(links: Int32Array, count: number, gain: Float64Array, amount: number): void {
    const { load, heat, cost, length, perCapacity } = this;
    for (let i = 0; i < count; i++) {
      const link = links[i];
      const utilization = (load[link] += gain[i] * amount) * perCapacity[link];
      const linkHeat = this.heatAt(utilization);
      heat[link] = linkHeat;
      cost[link] = length[link] + this.overloadAt(utilization) + linkHeat;
    }
  }

  heatAt(utilization: number): number {
    const position = this.stepsPerUtilization * utilization + this.stepAtIdle;
    if (position <= 0) return 0;
    const { table } = this;
    const lastStep = table.length - 2;
    const step = position < lastStep ? position | 0 : lastStep;
    return table[step] + (table[step + 1] - table[step]) * (position - step);
  }

  overloadAt(utilization: number): number {
    // All is worked out before the branch. If V8 first met it at a full link, it would compile the whole engine again.
    const { overloadCost, rampStart, rampSlope } = this;
    const onRamp = (utilization - rampStart) * rampSlope;
    const charge = onRamp < overloadCost ? onRamp : overloadCost;
    return onRamp > 0 ? charge : 0;
  }

  /** The whole cost of `amount` more Mbit/s on a link, or of less if negative, as its price changes along the way. */
  costOfAdding(link: number, amount: number): number {
    const perCapacity = this.perCapacity[link];
    const before = this.load[link] * perCapacity;
    const after = before + amount * perCapacity;
    const heat = (this.heatAt(after) - this.heat[link]) / this.steepness;
    const overload = (after > 1 ? after - 1 : 0) - (before > 1 ? before - 1 : 0);
    return this.length[link] * amount + (heat + this.overloadCost * overload) * this.capacity[link];
  }

  /**
   * A link's cost in a search for a path for `rate` Mbit/s. The sign is 1 for a link that would gain that traffic, and
   * -1 for a link that carries it already. Never negative.
   */
  costOfCarrying(link: number, rate: number, sign: 1 | -1): number {
    return this.length[link] === Infinity ? Infinity : Math.max(0, sign * this.costOfAdding(link, sign * rate));
  }

  /** Writes `costOfCarrying` for every link, over `unitMbps`. `ownLinks` are those that carry the traffic already. */
  writeCostsOfCarrying(rate: number, ownLinks: readonly number[], cost: Float64Array, unitMbps = 1): void {
    for (let link = 0; link < cost.length; link++) cost[link] = this.costOfCarrying(link, rate, 1) / unitMbps;
    for (const link of ownLinks) cost[link] = this.costOfCarrying(link, rate, -1) / unitMbps;
  }

  peakLink(load: Float64Array = this.load): number {
    const { perCapacity } = this;
    let fullest = 0;
    let peak = 0;
    for (let link = 0; link < load.length; link++) {
      const utilization = load[link] * perCapacity[link];
      if (utilization > peak) {
        peak = utilization;
        fullest = link;
      }
    }
    return fullest;
  }

  /** The highest utilisation, under the present load or another. */
  peak(load = this.load): number {
    const link = this.peakLink(load);
    return load.length === 0 ? 0 : load[link] * this.perCapacity[link];
  }
}

/** Subtraction leaves rounding error on a link that it has emptied. `before` is the load that was subtracted from. */
export function clearDust(load: Float64Array, before: Float64Array): void {
  for (let link = 0; link < load.length; link++) if (load[link] <= before[link] * DUST) load[link] = 0;
}

/** What a load costs at given prices. A link that is down has an infinite price and no load. */
export function priceOfLoad(load: Float64Array, linkPrices: Float64Array): number {
  let sum = 0;
  for (let link = 0; link < load.length; link++) if (load[link] > 0) sum += load[link] * linkPrices[link];
  return sum;
}

// The baseline is searched for in shares of the largest rate, so that its routes do not depend on the scale of a matrix.
import { flowPass, sharedFloats, type Crew } from "@sentinel/model";

/** The most by which `sharesOf` rounds a share. */
export const SHARE_ROUNDING = 2 ** -24;
/** Rates that are made from shares keep this many digits: enough to give the same shares again. */
const RATE_DIGITS = 9;

export function largestOf(values: Float64Array | Uint32Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) if (values[at] > largest) largest = values[at];
  return largest;
}

interface Sharing {
  readonly rateMbps: Float64Array;
  readonly largest: number;
  readonly unit: number;
  readonly shares: Float64Array;
}

export const SHARE_RATES = flowPass("share rates", ({ rateMbps, largest, unit, shares }: Sharing, { first, end }) => {
  for (let flow = first; flow < end; flow++)
    if (rateMbps[flow] > 0) shares[flow] = (Math.fround(rateMbps[flow] / largest) || 2 ** -149) * unit;
});

/** Each rate over the largest, in single precision and never 0 for traffic, times `unit`. */
export function sharesOf(rateMbps: Float64Array, unit: number, crew: Crew): Float64Array {
  const shares = sharedFloats(rateMbps.length);
  SHARE_RATES.run(crew, { rateMbps, largest: largestOf(rateMbps), unit, shares }, shares.length);
  return shares;
}

/** Multiplies rates in shared memory, and rounds them to RATE_DIGITS. */
export const SCALE_RATES = flowPass(
  "scale rates",
  ({ rateMbps, factor }: { rateMbps: Float64Array; factor: number }, { first, end }) => {
    // A power takes longer than all the rest, and few are needed.
    const powers = new Map<number, number>();
    for (let flow = first; flow < end; flow++) {
      const rate = rateMbps[flow] * factor;
      const decimals = RATE_DIGITS - 1 - Math.floor(Math.log10(rate));
      let perUnit = powers.get(decimals);
      if (perUnit === undefined) powers.set(decimals, (perUnit = 10 ** decimals));
      rateMbps[flow] = rate > 0 ? Math.round(rate * perUnit) / perUnit : 0;
    }
  },
);

// The ways in which a file may say how often something is down.
import { parseNumber } from "./quantities.ts";

const HOURS: readonly (readonly [RegExp, number])[] = [
  [/^(?:s|secs?|seconds?)$/, 1 / 3600],
  [/^(?:mins?|minutes?)$/, 1 / 60],
  [/^(?:h|hrs?|hours?)$/, 1],
  [/^(?:d|days?)$/, 24],
  [/^(?:y|yrs?|years?)$/, 365.25 * 24],
];

/** Such as `0.001` or `0.1%`. Undefined unless it is from 0 to 1. */
export function parseShare(text: string): number | undefined {
  const share = Number(
    ((parseNumber(text.replace(/\s*%$/, "")) ?? NaN) / (text.endsWith("%") ? 100 : 1)).toPrecision(15),
  );
  return share >= 0 && share <= 1 ? share : undefined;
}

/** Such as `4 h` or `2 years`. A bare number is in `bareUnit`. */
export function parseHours(text: string, bareUnit = "h"): number | undefined {
  const [, digits = "", unit] = /^(.*\d\.?)\s*([a-z]*)$/i.exec(text) ?? [];
  const scale = HOURS.find(([pattern]) => pattern.test((unit || bareUnit).toLowerCase()))?.[1];
  const hours = (parseNumber(digits) ?? NaN) * (scale ?? NaN);
  return hours >= 0 ? hours : undefined;
}

export interface Reliability {
  readonly unavailability?: number;
  /** The mean time between failures, in hours up. */
  readonly mtbf?: number;
  /** The mean time to repair, in hours. */
  readonly mttr?: number;
}

export const shareDown = (mtbf: number, mttr: number): number => mttr / (mtbf + mttr);

/** Undefined if there is no figure. */
export function unavailabilityOf(
  { unavailability, mtbf, mttr }: Reliability,
  fault: (cause: string) => Error,
): number | undefined {
  if (mtbf === undefined && mttr === undefined) return unavailability;
  if (unavailability !== undefined) throw fault('give "unavailability", or "mtbf" and "mttr", but not both');
  if (mtbf === undefined || mttr === undefined) throw fault('"mtbf" and "mttr" must be given together');
  if (mtbf === 0) throw fault('"mtbf" must be above 0');
  return shareDown(mtbf, mttr);
}

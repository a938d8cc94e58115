// Parsers for the values of options.
import { parseDelayMs, parseRateMbps } from "@sentinel/formats";
import { InvalidArgumentError } from "commander";

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Expected a whole number above 0.");
  return Number(text);
}

export function fromZero(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function plainNumber(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(text))
    throw new InvalidArgumentError("Expected a number from 0 up.");
  return Number(text);
}

/**
 * A parser of such as 0.3, 30% or 1e-6. A bare number for which `isLikelierPercent` holds is refused: read as it stands
 * it would be a hundred times too large, and could turn a check off.
 */
function shareUnless(isLikelierPercent: (bare: number) => boolean, example: string): (text: string) => number {
  return (text) => {
    const [, digits, sign] = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)\s*(%?)$/i.exec(text) ?? [];
    if (!digits) throw new InvalidArgumentError(`Expected ${example}.`);
    const value = Number(digits);
    if (sign) return value / 100;
    if (!isLikelierPercent(value)) return value;
    const hundredfold = Number((100 * value).toPrecision(12));
    throw new InvalidArgumentError(
      `That means ${hundredfold}%. Write ${digits}% or ${hundredfold}%, whichever you mean.`,
    );
  };
}

export const utilization = shareUnless((bare) => bare >= 10, "a utilisation such as 0.9 or 90%");

/** Of which more than the whole is rare or impossible. */
export const share = shareUnless((bare) => bare > 1, "a share such as 0.3 or 30%");

/** Hardly anything is down for a tenth of the time, and much for 0.1% of it. */
export const downtime = shareUnless((bare) => bare >= 0.1, "a share of time such as 0.001 or 0.1%");

export function headroom(text: string): number {
  const factor = shareUnless(() => false, "a factor such as 1.2 or 120%")(text);
  if (factor < 5 || text.endsWith("%")) return factor;
  throw new InvalidArgumentError(
    `It is a factor. Write ${(100 + factor) / 100} for ${factor}% more, or ${100 * factor}% for ${factor} times as much.`,
  );
}

/** Timers cannot be set for much longer. */
const MAX_DURATION_MS = 24 * 3600 * 1000;

export function durationMs(text: string): number {
  const ms = parseDelayMs(text);
  if (ms === undefined || !(ms >= 0 && ms <= MAX_DURATION_MS))
    throw new InvalidArgumentError('Expected a time of up to a day, such as "50 ms" or "2 s".');
  return ms;
}

export function within(least: number, most: number, parse: (text: string) => number): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (value < least || value > most) throw new InvalidArgumentError(`Expected from ${least} to ${most}.`);
    return value;
  };
}

export function rateMbps(text: string): number {
  const rate = parseRateMbps(text);
  if (rate === undefined || rate <= 0) throw new InvalidArgumentError('Expected a rate above 0, such as "10 Gbps".');
  return rate;
}

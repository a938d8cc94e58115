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

export function utilization(text: string): number {
  const match = /^(\d+\.?\d*|\.\d+)(%?)$/.exec(text);
  if (!match) throw new InvalidArgumentError("Expected a utilisation such as 0.9 or 90%.");
  return Number(match[1]) / (match[2] ? 100 : 1);
}

export function plainNumber(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(text))
    throw new InvalidArgumentError("Expected a number from 0 up.");
  return Number(text);
}

/** Such as 0.3, 30% or 1e-6. */
export const share = (text: string): number =>
  text.endsWith("%") ? plainNumber(text.slice(0, -1)) / 100 : plainNumber(text);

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

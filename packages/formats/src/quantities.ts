const DECIMAL = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const GROUPED = String.raw`[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?`;
const NUMBER = new RegExp(`^${DECIMAL}$`, "i");
const RATE = new RegExp(String.raw`^(${GROUPED}|${DECIMAL})\s*([kmgt]?)(bps|b/s|bits?/s(?:ec)?|bits?)?$`, "i");
const DELAY = new RegExp(String.raw`^(${DECIMAL})\s*(s|ms|us|µs|μs|ns)?$`, "i");

const MBPS_EXPONENT: Record<string, number> = { k: -3, m: 0, g: 3, t: 6 };
const MS_EXPONENT: Record<string, number> = { s: 3, ms: 0, us: -3, µs: -3, μs: -3, ns: -6 };

/** A decimal number, without the hexadecimal, blank and infinite forms that `Number` lets through. */
export function parseNumber(text: string): number | undefined {
  return NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Divides rather than multiplying by a fraction, which would turn 9 kbit/s into 0.009000000000000001. */
function scaled(digits: string, exponent: number): number | undefined {
  const value = exponent < 0 ? Number(digits) / 10 ** -exponent : Number(digits) * 10 ** exponent;
  return Number.isFinite(value) ? value : undefined;
}

/** A rate such as `10 Gbps`, `10G` or `1e10 bps`, in Mbit/s. A bare number is in Mbit/s already. */
export function parseRateMbps(text: string): number | undefined {
  const match = RATE.exec(text.trim());
  if (!match) return undefined;
  const [, digits, prefix, unit = ""] = match;
  const isBytes = unit === "Bps" || unit === "B/s";
  if (isBytes) return undefined;
  const exponent = prefix ? MBPS_EXPONENT[prefix.toLowerCase()] : unit ? -6 : 0;
  return scaled(digits.replaceAll(",", ""), exponent);
}

/** A delay such as `1 ms` or `250 us`, in milliseconds. A bare number is in milliseconds already. */
export function parseDelayMs(text: string): number | undefined {
  const match = DELAY.exec(text.trim());
  if (!match) return undefined;
  const [, digits, unit = "ms"] = match;
  return scaled(digits, MS_EXPONENT[unit.toLowerCase()]);
}

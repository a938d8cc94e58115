const DECIMAL = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const GROUPED = String.raw`[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?`;
const NUMBER = new RegExp(`^${DECIMAL}$`, "i");
const BITS_A_SECOND = String.raw`bps|b(?:its?)?(?:/s(?:ec(?:ond)?)?| ?per ?sec(?:ond)?)?`;
const RATE = new RegExp(String.raw`^(${GROUPED}|${DECIMAL})\s*(kilo|mega|giga?|tera|[kmgt])?(${BITS_A_SECOND})?$`, "i");
/** As `sentinel convert` writes a rate. A large matrix has little else, and this is quick to tell. */
const USUAL_RATE = /^\d+(?:\.\d+)? [MG]bps$/;
const DELAY = new RegExp(String.raw`^(${DECIMAL})\s*(?:(milli|micro|nano|[muµμn]|)s(?:ec(?:ond)?s?)?)?$`, "i");

const ETHERNET =
  /^(\d+(?:\.\d+)?)([mgt])(?:(?:b|ig|igabit)?e(?:th(?:ernet)?)?|base[a-z\d]{0,5}|[slezdf]r\d?|[lw]an(?:phy)?)$/;
const SYNCHRONOUS = /^(stm|oc|sts)([1-9]\d{0,3})c?$/;
const TIMES_FIRST = /^(?<times>[1-9]\d{0,3})\s*[x×*]\s*(?<each>.+)$/i;
const TIMES_LAST = /^(?<each>.+?)\s*[x×*]\s*(?<times>[1-9]\d{0,3})$/i;
const LONGEST_NAME = 40;
const OC1_KBPS = 51_840;
/** An OTN signal counts as the client that it carries. */
const NAMED_MBPS = new Map(
  Object.entries({
    ...{ t1: 1.544, ds1: 1.544, e1: 2.048, e3: 34.368, t3: 44.736, ds3: 44.736 },
    ...{ fe: 100, fastethernet: 100, ge: 1000, gbe: 1000, gige: 1000, gigabitethernet: 1000 },
    ...{ tengige: 10_000, tengigabitethernet: 10_000, fortygige: 40_000, hundredgige: 100_000 },
    ...{ otu1: 2488.32, otu2: 9953.28, otu2e: 10_000, otu3: 39_813.12, otu4: 100_000 },
  }),
);

const MBPS_EXPONENT: Record<string, number> = { k: -3, m: 0, g: 3, t: 6 };
const MS_EXPONENT: Record<string, number> = { "": 3, m: 0, milli: 0, u: -3, µ: -3, μ: -3, micro: -3, n: -6, nano: -6 };

/** A decimal number, without the hexadecimal, blank and infinite forms that `Number` lets through. */
export function parseNumber(text: string): number | undefined {
  const value = NUMBER.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Divides rather than multiplying by a fraction, which would turn 9 kbit/s into 0.009000000000000001. */
function scaled(digits: string, exponent: number): number | undefined {
  const value = exponent < 0 ? Number(digits) / 10 ** -exponent : Number(digits) * 10 ** exponent;
  return Number.isFinite(value) ? value : undefined;
}

function plainRateMbps(text: string): number | undefined {
  const match = RATE.exec(text);
  if (!match) return undefined;
  const [, digits, prefix = "", unit = ""] = match;
  const isBytes = /^B(?:ps|\/s|$)/.test(unit);
  if (isBytes || (unit.length === 1 && !prefix)) return undefined;
  const exponent = prefix ? MBPS_EXPONENT[prefix[0].toLowerCase()] : unit ? -6 : 0;
  return scaled(digits.replaceAll(",", ""), exponent);
}

/** The line rate of a kind of circuit, such as `100GE`, `10GBASE-LR`, `STM-16`, `OC-192c` or `E1`. */
function namedRateMbps(text: string): number | undefined {
  const name = text.toLowerCase().replace(/[\s_-]/g, "");
  const ethernet = ETHERNET.exec(name);
  if (ethernet) return scaled(ethernet[1], MBPS_EXPONENT[ethernet[2]]);
  const [, family, level] = SYNCHRONOUS.exec(name) ?? [];
  if (family) return (Number(level) * (family === "stm" ? 3 : 1) * OC1_KBPS) / 1000;
  return NAMED_MBPS.get(name);
}

const singleRateMbps = (text: string): number | undefined => plainRateMbps(text) ?? namedRateMbps(text);

/**
 * A rate such as `10 Gbps`, `10G`, `1e10 bps`, `STM-64` or `2x10GE`, in Mbit/s. A bare number is in Mbit/s already.
 */
export function parseRateMbps(typed: string): number | undefined {
  if (USUAL_RATE.test(typed)) return scaled(typed.slice(0, -" Mbps".length), typed.endsWith("Gbps") ? 3 : 0);
  const text = typed.trim();
  const whole = parseNumber(text) ?? singleRateMbps(text);
  if (whole !== undefined || text.length > LONGEST_NAME) return whole;

  const { times, each } = (TIMES_FIRST.exec(text) ?? TIMES_LAST.exec(text))?.groups ?? {};
  const member = each && parseNumber(each) === undefined ? singleRateMbps(each) : undefined;
  if (member !== undefined) return Number(times) * member;
  // One rate under both of its names, as in OC-192/STM-64.
  const [first, ...others] = text.split("/").map(namedRateMbps);
  return others.length === 1 && others[0] === first ? first : undefined;
}

/** What spreadsheets, Python and R write for a value that is not known. */
export const isMissing = (text: string): boolean => /^(?:[-–—]|#?n\/a|<?na>?|[+.-]?nan|null|none)?$/i.test(text);

export function parseYesNo(text: string): boolean | undefined {
  if (/^(?:true|yes|y|1(?:\.0)?|x)$/i.test(text)) return true;
  return /^(?:false|no|n|0(?:\.0)?)$/i.test(text) ? false : undefined;
}

/** A delay such as `1 ms` or `250 us`, in milliseconds. A bare number is in milliseconds already. */
export function parseDelayMs(text: string): number | undefined {
  const match = DELAY.exec(text.trim());
  if (!match) return undefined;
  const [, digits, unit = "m"] = match;
  return scaled(digits, MS_EXPONENT[unit.toLowerCase()]);
}

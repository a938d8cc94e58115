// The unit of a bare number: what the file states, else what the user gives, else what is usual in the format.
import { quoted } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { parseDelayMs, parseNumber, parseRateMbps } from "./quantities.ts";
import type { Note } from "./source.ts";

const BYTES = /(?<![\d\p{L}]|\d\s)(?:[kKMGT]i?B(?:ps|\/s(?:ec)?)?|B(?:ps|\/s(?:ec)?)|[kKmMgGtT]?[bB]ytes?)(?!\p{L})/u;
const BITS =
  /(?<![\d\p{L}]|\d\s)(?:[kmgt]?(?:bps|b(?:its?)?\/s(?:ec(?:ond)?)?)|(?:[kmgt]|kilo|mega|giga|tera)bits?|[kmgt]b)(?!\p{L})/iu;

/** In Mbit/s. A unit may be a multiple, such as the 100G of a wavelength. */
function sizeOf(unit: string): number | undefined {
  if (unit.trim() === "" || parseNumber(unit.trim()) !== undefined) return undefined;
  const size = parseRateMbps(`1 ${unit}`) ?? parseRateMbps(unit);
  return size !== undefined && size > 0 ? size : undefined;
}

export const isRateUnit = (unit: string): boolean => /^\D+$/.test(unit) && sizeOf(unit) !== undefined;
export const isTimeUnit = (unit: string): boolean => /^\D+$/.test(unit) && parseDelayMs(`1 ${unit}`) !== undefined;

/** The unit that a text such as "Traffic in Gbit/s" names. Bytes are found too, so that they can be refused. */
export const rateUnitIn = (text: string): string | undefined => (BITS.exec(text) ?? BYTES.exec(text))?.[0];

export interface UnitSource {
  /** The numbers, in the words of a note: "capacity of links.csv". Without it there is no note of a usual unit. */
  readonly where?: string;
  readonly stated?: string;
  /** Default Mbit/s. */
  readonly usual?: string;
  /** For a stated unit that is none. */
  readonly fault?: (cause: string) => Error;
}

/** Gives Mbit/s, or undefined for text that is no rate. */
export type RateReader = (text: string) => number | undefined;

/** Reads either the capacities or the demands. */
export class Rates {
  readonly flag: string;
  /** Some number was given a unit that neither the file nor the user stated. */
  isAssumed = false;
  /** The same, in a format that does not define the unit. */
  isGuessed = false;
  readonly #given: string | undefined;
  readonly #note: Note;
  #isGivenUsed = false;

  constructor(flag: string, given: string | undefined, note: Note) {
    if (given !== undefined && sizeOf(given) === undefined)
      throw new SentinelError("invalid-argument", `${flag} must be bits a second, such as Gbps, not ${quoted(given)}`);
    this.flag = flag;
    this.#given = given;
    this.#note = note;
  }

  reader(source: UnitSource): RateReader {
    const scale = this.scale(source);
    return (text) => {
      const bare = parseNumber(text) ?? (/^[\d,.]+$/.test(text) ? parseRateMbps(text) : undefined);
      return bare === undefined ? parseRateMbps(text) : scale(bare);
    };
  }

  /** Gives Mbit/s for a number that has no unit. */
  scale(source: UnitSource): (bare: number) => number {
    let size: number | undefined;
    return (bare) => {
      size ??= this.#settle(source);
      // To multiply by a fraction would turn 9 kbit/s into 0.009000000000000001.
      return size < 1 ? bare / (1 / size) : bare * size;
    };
  }

  noteIfUnused(): void {
    if (this.#given !== undefined && !this.#isGivenUsed)
      this.#note(`${this.flag} is not used: it is for numbers whose unit the file does not state`);
  }

  #settle({ where, stated, usual = "Mbit/s", fault }: UnitSource): number {
    const isStated = stated !== undefined && sizeOf(stated) !== undefined;
    if (stated !== undefined && !isStated && this.#given === undefined) {
      const cause = `the unit in ${where ?? "the file"} must be one of bits a second, such as Gbps, not ${quoted(stated)}; correct it, or give ${this.flag}`;
      throw fault?.(cause) ?? new SentinelError("invalid-argument", cause);
    }
    const unit = isStated ? stated : (this.#given ?? usual);
    const isAssumed = !isStated && this.#given === undefined;
    this.isAssumed ||= isAssumed;
    this.isGuessed ||= isAssumed && where !== undefined;
    this.#isGivenUsed ||= !isStated;
    const remedy = isAssumed ? `; ${this.flag} sets another` : "";
    if (where !== undefined) this.#note(`numbers with no unit in ${where} are taken as ${unit}${remedy}`);
    return sizeOf(unit) ?? 1;
  }
}

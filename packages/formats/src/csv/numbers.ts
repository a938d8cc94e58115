// A spreadsheet writes 1,500 for either 1.5 or 1500, as its user's language has it.

const NUMBER = /^[+-]?[\d.,]+/;
/** Spaces and apostrophes only ever group thousands. */
const SPACED_GROUP = /(?<=\d)[\s'’](?=\d{3}(?!\d))/g;
/** One mark, with three digits after it and one to three before. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** Most cells are no more than this, and need no rewriting. */
const PLAIN = /^\d+(?:\.\d+)?$/;

type Mark = "." | ",";

const digitsOf = (cell: string): string =>
  PLAIN.test(cell) ? cell : (NUMBER.exec(cell.replace(SPACED_GROUP, ""))?.[0] ?? "");

/** What its form alone shows the decimal mark to be. */
function evidentMark(digits: string): Mark | undefined {
  if (!/[.,]/.test(digits) || EITHER.test(digits)) return undefined;
  if (PLAIN.test(digits)) return ".";
  const marks = digits.replace(/[^.,]/g, "");
  const isGroupsOnly = marks.length > 1 && marks.at(-1) === marks[0];
  return marks.endsWith(",") === isGroupsOnly ? "." : ",";
}

/** Rewrites the numbers of one table in plain form, going by what all of them show. */
export class NumberStyle {
  readonly #delimiter: string;
  readonly #mark: Mark | "both" | undefined;
  /** Every number has three decimals, as a fixed format gives them, so zeros at the end mean nothing. */
  readonly #isFixed: boolean;

  constructor(delimiter: string, cells: Iterable<string>) {
    const marks = new Set<Mark | undefined>();
    let isFixed = true;
    for (const cell of cells) {
      const digits = digitsOf(cell);
      marks.add(evidentMark(digits));
      isFixed &&= digits === "" || /[.,]\d{3}$/.test(digits);
    }
    marks.delete(undefined);
    this.#delimiter = delimiter;
    this.#mark = marks.size > 1 ? "both" : [...marks].at(0);
    this.#isFixed = isFixed;
  }

  /** With a point for decimals and no groups. A cell that is no number stays as it is. Undefined if it is ambiguous. */
  plain(cell: string): string | undefined {
    if (PLAIN.test(cell) && (this.#mark === "." || !EITHER.test(cell))) return cell;
    const digits = digitsOf(cell);
    const mark = EITHER.test(digits) ? this.#markIn(digits) : (evidentMark(digits) ?? ".");
    if (mark === undefined) return undefined;
    const [whole, ...decimals] = digits.split(mark);
    const groups = whole.split(mark === "." ? "," : ".");
    if (decimals.length > 1 || groups.slice(1).some((group) => group.length !== 3)) return cell;
    return [groups.join(""), ...decimals].join(".") + cell.replace(SPACED_GROUP, "").slice(digits.length);
  }

  #markIn(digits: string): Mark | undefined {
    const [hasComma, isRound] = [digits.includes(","), digits.endsWith("0")];
    if (this.#mark === "both") return undefined;
    // Nobody writes 10,000 for ten unless a format makes them, so that may well be typed the other way.
    if (this.#mark === ",") return hasComma && isRound && !this.#isFixed ? undefined : ",";
    if (this.#mark === "." || this.#delimiter === ",") return ".";
    // Semicolons come from languages with a decimal comma. Tabs come from any.
    return this.#delimiter === ";" || (hasComma && !isRound) ? undefined : ".";
  }
}

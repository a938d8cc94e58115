// The costs and unavailabilities in tables and graphs. Planning needs neither, so one that cannot be read is missing,
// and does not stop the file. `upgrade` and `availability` refuse what they miss.
import { MAX_COST, quoted } from "@sentinel/model";
import type { Heading } from "./headings.ts";
import { parseNumber } from "./quantities.ts";
import { parseHours, parseShare, shareDown } from "./reliability.ts";
import type { Note } from "./source.ts";

/** A share is never in thousands, so its comma is a decimal one. A percent sign may stand in the heading. */
const shareIn = (text: string, isPercent: boolean): number | undefined =>
  parseShare(text.replace(",", ".") + (isPercent && !text.endsWith("%") ? "%" : ""));

/** Rewrites the number in a text with a decimal point and no grouping. */
type Plain = (text: string) => string | undefined;

interface Figure {
  readonly expected: string;
  readonly parse: (text: string, heading: Heading, plain: Plain) => number | undefined;
}

const HOURS: Figure = {
  expected: "a time such as 4 h",
  parse: (text, { unit }, plain) => parseHours(plain(text) ?? "", unit),
};

const FIGURES = {
  unavailability: {
    expected: "a share of time from 0 to 1",
    parse: (text, heading) => shareIn(text, heading.text.includes("%")),
  },
  availability: {
    expected: "a share of time such as 99.9%",
    parse: (text, heading) => shareIn(text, heading.text.includes("%")) ?? shareIn(text, true),
  },
  mtbf: HOURS,
  mttr: HOURS,
  cost: {
    expected: "a plain number from 0 up",
    parse(text, _, plain) {
      const cost = parseNumber(plain(text.replace(/^[$€£]\s*/, "")) ?? "") ?? NaN;
      return cost >= 0 && cost <= MAX_COST ? cost : undefined;
    },
  },
} satisfies Record<string, Figure>;

export type FigureRole = keyof typeof FIGURES;

/** Returns a function that reads the values under one heading of a file, and notes the first that it cannot. */
export function figureReader(
  role: FigureRole,
  heading: Heading,
  file: string,
  note: Note,
  plain: Plain = (text) => text,
): (text: string) => number | undefined {
  const { expected, parse }: Figure = FIGURES[role];
  let hasNoted = false;
  return (text) => {
    const value = parse(text, heading, plain);
    if (value === undefined && !hasNoted)
      note(
        `under ${quoted(heading.text)} of ${file}, what is not ${expected} counts as missing, such as ${quoted(text)}`,
      );
    hasNoted ||= value === undefined;
    if (FIGURES[role] === HOURS && heading.unit === undefined && /\d$/.test(text))
      note(`numbers with no unit in ${heading.text} of ${file} are taken as hours`);
    return value;
  };
}

/** From whichever of its four roles a row or an edge has. */
export function unavailabilityFrom(
  figureOf: (role: Exclude<FigureRole, "cost">) => number | undefined,
  file: string,
  note: Note,
): number | undefined {
  const [up, mtbf, mttr] = [figureOf("availability"), figureOf("mtbf"), figureOf("mttr")];
  const stated = figureOf("unavailability") ?? (up === undefined ? undefined : Number((1 - up).toFixed(14)));
  if (stated !== undefined || (mtbf === undefined && mttr === undefined)) return stated;
  if (mtbf && mttr !== undefined) return shareDown(mtbf, mttr);
  note(`entries of ${file} that lack an mtbf above 0 or an mttr have no unavailability`);
  return undefined;
}

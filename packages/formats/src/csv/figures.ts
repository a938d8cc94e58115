// The columns that only `upgrade` and `availability` use. Planning needs none, so one that cannot be read is left out
// whole, with a note, and does not stop the file.
import { MAX_COST, quoted } from "@sentinel/model";
import type { Role } from "../headings.ts";
import { parseNumber } from "../quantities.ts";
import { parseHours, parseShare, unavailabilityOf } from "../reliability.ts";
import { textIn, type Column, type Columns } from "./columns.ts";
import type { Row } from "./rows.ts";
import type { Table } from "./table.ts";

export type FigureReader = (row: Row) => number | undefined;

function figuresUnder(
  table: Table,
  columns: Columns,
  role: Role,
  expected: string,
  parse: (text: string, column: Column) => number | undefined,
): FigureReader | undefined {
  const found = columns.every([role]).sort((a, b) => a.rank - b.rank);
  const column = found.at(0);
  if (!column) return undefined;
  if (found.length > 1) table.reading.note(`the ${role} in ${table.file} is taken from ${quoted(column.text)}`);
  const values = new Map(columns.valuesIn(column).map((text) => [text, parse(text, column)]));
  const unread = [...values].find(([, value]) => value === undefined)?.[0];
  if (unread === undefined) return (row) => values.get(textIn(row, column) ?? "");
  table.reading.note(`${quoted(column.text)} of ${table.file} is not used, as ${quoted(unread)} is not ${expected}`);
  return undefined;
}

/** A share is never in thousands, so its comma is a decimal one. A percent sign may stand in the heading. */
const shareIn = (text: string, isPercent: boolean): number | undefined =>
  parseShare(text.replace(",", ".") + (isPercent && !text.endsWith("%") ? "%" : ""));

export function unavailabilitiesIn(table: Table, columns: Columns): FigureReader {
  const down = figuresUnder(table, columns, "unavailability", "a share of time from 0 to 1", (text, column) =>
    shareIn(text, column.text.includes("%")),
  );
  const up = figuresUnder(table, columns, "availability", "a share of time such as 99.9%", (text, column) => {
    const share = shareIn(text, column.text.includes("%")) ?? shareIn(text, true);
    return share === undefined ? undefined : Number((1 - share).toFixed(14));
  });
  const [mtbf, mttr] = (["mtbf", "mttr"] as const).map((role) =>
    figuresUnder(table, columns, role, "a time such as 4 h", (text, column) => {
      if (column.unit === undefined && /\d$/.test(text))
        table.reading.note(`numbers with no unit in ${column.text} of ${table.file} are taken as hours`);
      return parseHours(table.plainNumber(text, column.position) ?? "", column.unit);
    }),
  );
  return (row) => {
    const times = { mtbf: mtbf?.(row), mttr: mttr?.(row) };
    const stated = down?.(row) ?? up?.(row);
    if (stated !== undefined || (times.mtbf === undefined && times.mttr === undefined)) return stated;
    if (times.mtbf && times.mttr !== undefined) return unavailabilityOf(times, (cause) => table.fault(row, cause));
    table.reading.note(`rows of ${table.file} that lack an mtbf above 0 or an mttr have no unavailability`);
    return undefined;
  };
}

export function costsIn(table: Table, columns: Columns): FigureReader {
  const read = figuresUnder(table, columns, "cost", "a plain number from 0 up", (text, column) => {
    const cost = parseNumber(table.plainNumber(text.replace(/^[$€£]\s*/, ""), column.position) ?? "") ?? NaN;
    return cost >= 0 && cost <= MAX_COST ? cost : undefined;
  });
  // It may as well be a routing metric.
  if (read) table.reading.note(`for upgrades, the cost in ${table.file} is taken as that of one more Gbit/s`);
  return read ?? (() => undefined);
}

// The columns that only `upgrade` and `availability` use.
import { quoted } from "@sentinel/model";
import { figureReader, unavailabilityFrom, type FigureRole } from "../figures.ts";
import { textIn, type Columns } from "./columns.ts";
import type { Row } from "./rows.ts";
import type { Table } from "./table.ts";

export type FigureReader = (row: Row) => number | undefined;

const NO_FIGURE: FigureReader = () => undefined;

function figuresUnder(table: Table, columns: Columns, role: FigureRole): FigureReader {
  const { file, reading } = table;
  const found = columns.every([role]).sort((a, b) => a.rank - b.rank);
  const column = found.at(0);
  if (!column) return NO_FIGURE;
  if (found.length > 1) reading.note(`the ${role} in ${file} is taken from ${quoted(column.text)}`);
  const read = figureReader(role, column, file, reading.note, (text) => table.plainNumber(text, column.position));
  const values = new Map(columns.valuesIn(column).map((text) => [text, read(text)]));
  const [first] = values.keys();
  if (role === "cost" && values.size > 0 && [...values.values()].every((value) => value === undefined))
    reading.doubts.costs = `${file}: no cost under ${quoted(column.text)} is a plain number, as ${quoted(first)} is not; mend them, or give --cost for all circuits`;
  return (row) => values.get(textIn(row, column) ?? "");
}

export function unavailabilitiesIn(table: Table, columns: Columns): FigureReader {
  const under = (role: FigureRole): FigureReader => figuresUnder(table, columns, role);
  const readers = {
    unavailability: under("unavailability"),
    availability: under("availability"),
    mtbf: under("mtbf"),
    mttr: under("mttr"),
  };
  return (row) => unavailabilityFrom((role) => readers[role](row), table.file, table.reading.note);
}

export function costsIn(table: Table, columns: Columns): FigureReader {
  const read = figuresUnder(table, columns, "cost");
  // It may as well be a routing metric.
  if (read !== NO_FIGURE)
    table.reading.note(`for upgrades, the cost in ${table.file} is taken as that of one more Gbit/s`);
  return read;
}

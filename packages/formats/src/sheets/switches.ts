// A table with a switch in each row, which gives their order and their places.
import { Columns } from "../csv/columns.ts";
import { unavailabilitiesIn } from "../csv/figures.ts";
import type { IsHeader } from "../csv/rows.ts";
import type { Table } from "../csv/table.ts";
import { locationsOf } from "../locations.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import { parseNumber } from "../quantities.ts";

const NAMES = [
  /^(?:(?:node|switch|router|device)[ _]?)?name$/i,
  /^(?:node|switch|router|device)$/i,
  /^(?:site|pop|id)$/i,
];

export const isSwitchHeader: IsHeader = (cells) => cells.some((cell) => NAMES.some((name) => name.test(cell)));

/** With `linked`, the names in the table of links in lower case, only those switches are taken. */
export function readSwitches(table: Table, builder: NetworkBuilder, linked?: ReadonlySet<string>): void {
  const { cells: headings } = table.header;
  const columnOf = (pattern: RegExp): number => headings.findIndex((cell) => pattern.test(cell));
  const named = NAMES.map(columnOf).filter((column) => column >= 0);
  const hits = (column: number): number =>
    table.rows.filter(({ cells }) => linked?.has((cells.at(column) ?? "").toLowerCase())).length;
  const [name] = named.sort((a, b) => hits(b) - hits(a));
  const rows = table.rows.filter(({ cells }) => linked?.has((cells.at(name) ?? "").toLowerCase()) ?? cells.at(name));
  if (rows.length < table.rows.length)
    table.reading.note(`rows of ${table.file} that no link names, left out: ${table.rows.length - rows.length}`);

  const [x, y] = [/^(?:lon|long|lng|longitude|x)$/i, /^(?:lat|latitude|y)$/i].map(columnOf);
  const points = rows.map(({ cells }) => ({ x: parseNumber(cells[x] ?? ""), y: parseNumber(cells[y] ?? "") }));
  const locations = locationsOf(points, /^lat/i.test(headings[y] ?? "") || undefined);
  const columns = new Columns(table);
  const [risksIn, unavailabilityIn] = [columns.risks(), unavailabilitiesIn(table, columns)];
  builder.file = table.file;
  rows.forEach((row, at) => {
    builder.addSwitch(row.line, {
      name: row.cells[name],
      edges: [],
      location: locations[at],
      unavailability: unavailabilityIn(row),
    });
    builder.addRisksOfSwitch(row.cells[name], risksIn(row) ?? []);
  });
}

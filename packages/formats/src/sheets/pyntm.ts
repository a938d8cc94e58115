// The model files of pyNTM: tables, each under a line such as INTERFACES_TABLE.
import { demandRows } from "../csv/demands.ts";
import { readLinks } from "../csv/links.ts";
import { gridIn, type IsHeader } from "../csv/rows.ts";
import { Table } from "../csv/table.ts";
import { headingOf } from "../headings.ts";
import type { Contents } from "../reader.ts";
import type { Reading } from "../reading.ts";
import { faultAt, lineAt, type Source } from "../source.ts";
import { readSwitches } from "./switches.ts";

const SECTION = /^[ \t"]*([A-Z_]+)_TABLE\b.*/gim;
/** In a table of interfaces. */
const HEADINGS = new Map([
  ["nodeobjectname", "from"],
  ["remotenodeobjectname", "to"],
  ["name", "from interface"],
  ["circuitid", "pair id"],
]);

export function openPyntm({ file, text }: Source, reading: Reading): Contents {
  const marks = [...text.matchAll(SECTION)];
  const tableOf = (name: string, heading: string, renamed?: typeof HEADINGS): Table | undefined => {
    const at = marks.findIndex((mark) => mark[1].toUpperCase() === name);
    if (at < 0) return undefined;
    const line = lineAt(text, marks[at].index);
    const body = text.slice(marks[at].index + marks[at][0].length, marks.at(at + 1)?.index);
    if (body.trim().split("\n").length < 2) return undefined;
    const isHeader: IsHeader = (cells) => cells.some((cell) => headingOf(cell).word === headingOf(heading).word);
    const grid = gridIn({ file, text: "\n".repeat(line - 1) + body }, isHeader);
    if (!grid) throw faultAt(file, line, `${name}_TABLE needs a header with "${heading}"`);
    const headerAt = grid.rows.findIndex(({ cells }) => isHeader(cells));
    const rows = grid.rows.map((row, position) =>
      position === headerAt
        ? { ...row, cells: row.cells.map((cell) => renamed?.get(headingOf(cell).word) ?? cell) }
        : row,
    );
    return new Table({ ...grid, rows }, Math.max(0, headerAt), reading);
  };

  const [interfaces, nodes] = [tableOf("INTERFACES", "node_object_name", HEADINGS), tableOf("NODES", "name")];
  const demands = tableOf("DEMANDS", "source");
  if (tableOf("RSVP_LSP", "source")) reading.note("pyNTM's RSVP LSPs are not used");
  return {
    format: "pyntm",
    network:
      interfaces &&
      ((builder) => {
        if (nodes) readSwitches(nodes, builder);
        readLinks(interfaces, builder, "forward");
      }),
    withNetwork: ({ network }) => Promise.resolve({ format: "pyntm", ...(demands && demandRows(demands, network)) }),
  };
}

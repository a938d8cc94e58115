import { quoted } from "@sentinel/model";
import type { DemandBuilder } from "../demand-builder.ts";
import type { Note } from "../source.ts";
import { Columns, isTotal } from "./columns.ts";
import { rateUnitIn } from "./headings.ts";
import { switchFinder } from "./switch-names.ts";
import type { Row, Table } from "./table.ts";

const STARTS_AS_NUMBER = /^[+-]?[.,]?\d/;

export function readDemandRows(table: Table, builder: DemandBuilder, note: Note): void {
  const columns = new Columns(table);
  const rate = columns.require("rate", "bandwidth");
  table.learnNumbersFrom([rate.position]);
  const rateIn = table.rates(rate);
  const find = switchFinder(builder.network);
  for (const { row, from, to } of columns.ends(note)) {
    const [ingress, egress] = [from, to].map((typed) => builder.locate(row.line, find(typed) ?? typed));
    const rateMbps = rateIn(row, rate.position);
    if (rateMbps === undefined) throw table.fault(row, `this row has nothing under ${quoted(rate.text)}`);
    builder.add(row.line, ingress, egress, rateMbps);
  }
}

/** Egresses across the top and ingresses down the side. Where the header comes again, another matrix starts. */
export class Matrices {
  readonly #table: Table;
  readonly #blocks: Row[][] = [[]];

  constructor(table: Table) {
    this.#table = table;
    const across = ({ cells }: Row): string => cells.slice(1).join("\n");
    const header = across(table.header);
    for (const row of table.rows) {
      const block = this.#blocks[this.#blocks.length - 1];
      if (across(row) !== header) block.push(row);
      else {
        // What stands alone above a header is its title.
        while (block.at(-1)?.cells.length === 1) block.pop();
        this.#blocks.push([]);
      }
    }
  }

  get count(): number {
    return this.#blocks.length;
  }

  read(builder: DemandBuilder, matrix: number, note: Note): void {
    const table = this.#table;
    const { header } = table;
    const rows = this.#blocks[matrix];
    const find = switchFinder(builder.network);
    const locator = (): ((row: Row, typed: string) => number | undefined) => {
      const seen = new Set<number>();
      return (row, typed) => {
        if (find(typed) === undefined && isTotal(typed)) return undefined;
        if (typed === "")
          throw table.fault(row, `a ${row === header ? "column" : "row"} of the matrix names no switch`);
        const position = builder.locate(row.line, find(typed) ?? typed);
        if (seen.has(position)) throw table.fault(row, `the matrix has ${quoted(typed)} twice`);
        seen.add(position);
        return position;
      };
    };
    const [locateRow, locateColumn] = [locator(), locator()];

    // A sheet may start with empty columns.
    const side = rows.reduce(
      (least, { cells }) =>
        Math.min(
          least,
          cells.findIndex((cell) => cell !== ""),
        ),
      header.cells.length,
    );
    // A heading that is no switch is a slip if it has rates under it, and otherwise heads remarks.
    const isRemarks = (typed: string, column: number): boolean =>
      find(typed) === undefined && !rows.some(({ cells }) => STARTS_AS_NUMBER.test(cells.at(column) ?? ""));
    const egresses = header.cells.map((typed, column) => {
      if (column <= side) return undefined;
      if (!isRemarks(typed, column)) return locateColumn(header, typed);
      if (typed !== "") note(`the column ${quoted(typed)} of ${table.file} has no rates and is not used`);
      return undefined;
    });
    table.learnNumbersFrom([...egresses.keys()].filter((column) => egresses[column] !== undefined));
    const rateIn = table.rates({ text: "the matrix", unit: rateUnitIn(header.cells.at(side) ?? "") });
    for (const row of rows) {
      const ingress = locateRow(row, row.cells[side]);
      egresses.forEach((egress, column) => {
        if (ingress === undefined || egress === undefined) return;
        if (ingress === egress && /^x$/i.test(row.cells.at(column) ?? "")) return;
        const rateMbps = rateIn(row, column) ?? 0;
        if (rateMbps !== 0) builder.add(row.line, ingress, egress, rateMbps);
      });
    }
    note(`${table.file} is read as a matrix, from each row's switch to each column's`);
  }
}

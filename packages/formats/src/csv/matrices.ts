// Egresses across the top and ingresses down the side. Where the header comes again, another matrix starts.
import { quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import type { DemandBuilder } from "../demand-builder.ts";
import type { Contents } from "../reader.ts";
import { rateUnitIn } from "../units.ts";
import { isTotal } from "./columns.ts";
import type { Row } from "./rows.ts";
import { switchFinder } from "./switch-names.ts";
import { unitInTitles, type CellReader, type Table } from "./table.ts";

const STARTS_AS_NUMBER = /^[+-]?[.,]?\d/;

interface Block {
  readonly name: string;
  /** What its corner or its own title states. */
  readonly unit: string | undefined;
  readonly rows: Row[];
}

/** `side` is the column of the ingresses. Those before it are empty, or hold the time of each row. */
function blocksOf({ header, rows }: Table, side: number, hasTimes: boolean): Block[] {
  const across = ({ cells }: Row): string => cells.slice(side + 1).join("\n");
  const cornerUnit = ({ cells }: Row): string | undefined => rateUnitIn(cells.at(side) ?? "");
  const blocks: Block[] = [{ name: "", unit: cornerUnit(header), rows: [] }];
  if (hasTimes) {
    const byTime = new Map<string, Block>();
    let name = "";
    for (const row of rows) {
      name = row.cells.slice(0, side).join(" ").trim() || name;
      const block = byTime.get(name) ?? { ...blocks[0], name, rows: [] };
      byTime.set(name, block);
      block.rows.push(row);
    }
    return byTime.size > 0 ? [...byTime.values()] : blocks;
  }
  const egresses = across(header);
  for (const row of rows) {
    const block = blocks[blocks.length - 1];
    if (across(row) !== egresses || STARTS_AS_NUMBER.test(row.cells[side])) block.rows.push(row);
    else {
      // What stands alone above a header is its title.
      const titles = block.rows.splice(block.rows.findLastIndex(({ cells }) => cells.length > 1) + 1);
      const unit = cornerUnit(row) ?? unitInTitles(titles) ?? block.unit;
      blocks.push({ name: titles.at(-1)?.cells[0] ?? "", unit, rows: [] });
    }
  }
  return blocks;
}

export function namedMatrices(table: Table, network: Network): Omit<Contents, "format"> {
  const { header, file, reading } = table;
  const find = switchFinder(network);
  const times = header.cells.findIndex((cell) => reading.headings.of(cell).role !== "time");
  const hasTimes = times > 0 && find(header.cells[times]) === undefined;
  // A sheet may start with empty columns.
  const side = hasTimes
    ? times
    : table.rows.reduce(
        (least, { cells }) =>
          Math.min(
            least,
            cells.findIndex((cell) => cell !== ""),
          ),
        header.cells.length,
      );
  const blocks = blocksOf(table, side, hasTimes);

  // A heading that is no switch is a slip if it has rates under it, and otherwise heads remarks.
  const columns = [...header.cells.keys()].filter((column) => {
    const typed = header.cells[column];
    if (column <= side || find(typed) !== undefined) return column > side;
    if (isTotal(typed) || reading.headings.of(typed).role === "ignore") return false;
    if (table.rows.some(({ cells }) => STARTS_AS_NUMBER.test(cells.at(column) ?? ""))) return true;
    if (typed !== "" && reading.headings.of(typed).role !== "unit")
      reading.note(`the column ${quoted(typed)} of ${file} has no rates and is not used`);
    return false;
  });
  table.learnNumbersFrom(columns);
  const unitAt = header.cells.findLastIndex((cell) => reading.headings.of(cell).role === "unit");

  const read = (builder: DemandBuilder, { rows, unit }: Block): void => {
    builder.file = file;
    const locator = (): ((row: Row, typed: string) => number) => {
      const seen = new Set<number>();
      return (row, typed) => {
        if (typed === "")
          throw table.fault(row, `a ${row === header ? "column" : "row"} of the matrix names no switch`);
        const position = builder.locate(row.line, find(typed) ?? typed);
        if (seen.has(position)) throw table.fault(row, `the matrix has ${quoted(typed)} twice`);
        seen.add(position);
        return position;
      };
    };
    const [locateRow, locateColumn] = [locator(), locator()];
    const egresses = columns.map((column): [number, number, CellReader] => [
      column,
      locateColumn(header, header.cells[column]),
      table.rates(reading.demands, {
        text: "the matrix",
        unit: table.units.at(column) ?? unit,
        unitAt: unitAt > side ? unitAt : undefined,
      }),
    ]);
    for (const row of rows) {
      const typed = row.cells.at(side) ?? "";
      if (find(typed) === undefined && isTotal(typed)) continue;
      const ingress = locateRow(row, typed);
      for (const [column, egress, rateIn] of egresses) {
        const cell = row.cells.at(column) ?? "";
        if (/^[-–—]?$/.test(cell) || (ingress === egress && /^x$/i.test(cell))) continue;
        const rateMbps = rateIn(row, column);
        if (rateMbps === undefined) builder.addMissing(ingress, egress);
        else if (rateMbps !== 0) builder.add(row.line, ingress, egress, rateMbps);
      }
    }
    reading.note(`${file} is read as a matrix, from each row's switch to each column's`);
  };
  return {
    matrixCount: blocks.length,
    matrixNames: blocks.map(({ name }) => name),
    needsChoice: hasTimes,
    demands: (builder, at) => read(builder, blocks[at]),
  };
}

// Tables as a spreadsheet saves them: links, demands in rows, or a matrix of demands.
import { didYouMean, quoted } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import type { Role } from "../headings.ts";
import { parseNumber, parseRateMbps } from "../quantities.ts";
import type { Contents, DemandContext } from "../reader.ts";
import type { Reading } from "../reading.ts";
import { faultAt, type Source } from "../source.ts";
import { bareLinesOf, bareMatrices } from "./bare-matrices.ts";
import { isTotal } from "./columns.ts";
import { demandRows } from "./demands.ts";
import { readLinks } from "./links.ts";
import { namedMatrices } from "./matrices.ts";
import { isHeaderOfPairs, withRowForEachPair } from "./pair-columns.ts";
import { gridIn, gridWithoutHeader, type Grid, type IsHeader } from "./rows.ts";
import { switchFinder } from "./switch-names.ts";
import { Table } from "./table.ts";

/** Tells the header of a list from that of a matrix, and both from other rows. */
export class Headers {
  readonly #reading: Reading;
  readonly find: (typed: string) => string | undefined;

  /** Without a `network`, nothing is a matrix. */
  constructor(reading: Reading, network?: Network) {
    this.#reading = reading;
    this.find = network ? switchFinder(network) : () => undefined;
  }

  has(cells: readonly string[], ...roles: Role[]): boolean {
    return cells.some((cell) => roles.some((role) => role === this.#reading.headings.of(cell).role));
  }

  readonly isOfList: IsHeader = (cells) => {
    if (!this.has(cells, "from", "fromTermination") || !this.has(cells, "to", "toTermination")) return false;
    const isCorner = cells.slice(1).every((cell) => this.find(cell) !== undefined);
    if (!isCorner && this.has(cells, "rate", "bandwidth", "capacity", "commitRate")) return true;
    // Switches called A and B make the top of a matrix look like a heading for each end. Nor is their link a header.
    return (
      !this.isOfMatrix(cells) &&
      cells.every((cell) => /^(?:19|20)\d\d$/.test(cell) || parseRateMbps(cell) === undefined)
    );
  };

  readonly isOfMatrix: IsHeader = (cells) => {
    const across = cells.slice(1).filter((cell) => cell !== "" && !isTotal(cell));
    const known = across.filter((cell) => this.find(cell) !== undefined).length;
    return known >= 2 && 2 * known > across.length;
  };

  /** Above numbers alone it takes a corner, as the first row of numbers may happen to be names of switches. */
  isOfNamedMatrix(cells: readonly string[], isAboveNumbers: boolean): boolean {
    const hasCorner = parseNumber(cells[0]) === undefined && this.find(cells[0]) === undefined;
    return this.isOfMatrix(cells) && (hasCorner || !isAboveNumbers);
  }

  /** Undefined if the headings of a list fit both. */
  listOf(cells: readonly string[]): "links" | "demands" | undefined {
    const isLinks = this.has(cells, "capacity", "commitRate");
    return this.has(cells, "bandwidth") || isLinks === this.has(cells, "rate")
      ? undefined
      : isLinks
        ? "links"
        : "demands";
  }
}

/** With a `network`, the table was given for its demands. */
export function contentsOfTable(table: Table, network?: Network): Omit<Contents, "format"> {
  const [headers, { cells }] = [new Headers(table.reading, network), table.header];
  const isList = headers.isOfList(cells) || table.reading.headings.numbered(cells.length)?.join() === cells.join();
  if (network && !isList) return namedMatrices(table, network);
  if (network) return headers.listOf(cells) === "links" ? {} : demandRows(table, network);
  return headers.listOf(cells) === "demands" ? {} : { network: (builder) => readLinks(table, builder) };
}

function tableIn(grid: Grid, isHeader: IsHeader, reading: Reading): Table {
  const at = grid.rows.findIndex(({ cells }) => isHeader(cells));
  if (at < 0) throw faultAt(grid.file, 1, "not valid CSV: the header is inside quotes");
  return new Table(grid, at, reading);
}

/** A table whose columns the user chose by number. Its own header, if it has one, has no figure. */
function numberedTable(source: Source, reading: Reading): Table | undefined {
  const grid = gridWithoutHeader(source, (width) => reading.headings.numbered(width));
  if (!grid) return undefined;
  const [hasFigure, next] = [1, 2].map((at) =>
    grid.rows.at(at)?.cells.some((cell) => parseRateMbps(cell) !== undefined),
  );
  return new Table(!hasFigure && next ? { ...grid, rows: grid.rows.toSpliced(1, 1) } : grid, 0, reading);
}

/** Undefined if it is no such table. With a `context`, the file was given for its demands. */
export async function openCsv(
  source: Source,
  reading: Reading,
  context?: DemandContext,
): Promise<Contents | undefined> {
  const network = context?.network;
  const headers = new Headers(reading, network);
  const bare = bareLinesOf(source);
  const isPlainHeader: IsHeader = (cells) =>
    (headers.isOfList(cells) && cells.some((cell) => parseNumber(cell) === undefined)) ||
    headers.isOfNamedMatrix(cells, bare !== undefined);
  const tableUnder = (isHeader: IsHeader): Table | undefined => {
    const grid = gridIn(source, isHeader);
    return grid && tableIn(grid, isHeader, reading);
  };

  let table = tableUnder(isPlainHeader) ?? numberedTable(source, reading);
  const wide = !table && network && gridIn(source, (cells) => isHeaderOfPairs(cells, headers.find));
  if (wide) table = tableIn(withRowForEachPair(wide, headers.find), headers.isOfList, reading);
  if (!table && bare && context) {
    const hasHeader: IsHeader = (cells) =>
      headers.isOfMatrix(cells) && cells.slice(1).every((cell) => headers.find(cell));
    const mayHaveHeader = bare.lines.length > 1 && hasHeader(bare.lines[0].content.trim().split(/[\s,;|]+/));
    const matrices = await bareMatrices(bare, context, !mayHaveHeader || /^\s$/.test(bare.delimiter));
    if (matrices) return matrices;
    table = tableUnder(hasHeader);
  }
  if (table) return { format: "csv", ...contentsOfTable(table, network) };
  refuseTableWithNoHeader(source, reading, bare !== undefined && bare.titles.length === 0);
  return undefined;
}

/** Left to the native reader, such a file would get an error about YAML. */
function refuseTableWithNoHeader({ file, text }: Source, { headings }: Reading, isNumbers: boolean): void {
  const lines = text.slice(0, 4096).split("\n");
  const isTable = !lines.some((line) => /^\s*(?:- |[\w"']+\s*:(?:\s|$))/.test(line)) || /\.[ct]sv$/i.test(file);
  const isRow = /[^\s,;|][ "]*[,;\t|]+[ "]*[^\s,;|.+-]|^\s*\S+\s+\S+\s+[\d.]+\w{0,4}\s*$/;
  const at = isNumbers ? 0 : lines.findIndex((line) => isRow.test(line) && !line.startsWith("#"));
  if (!isTable || at < 0) return;
  const cells = lines[at].split(/[,;\t|]/).map((cell) => cell.replaceAll('"', "").trim());
  const hints = cells.flatMap((cell) => {
    const hint = headings.of(cell).role ? "" : didYouMean(cell, ["from", "source", "target", "destination"]);
    return hint === "" ? [] : `; ${quoted(cell)} is not known${hint}`;
  });
  headings.refuseUnmatched(["from", "to"]);
  const expected = 'a table needs a header with "from" and "to", and a matrix of demands goes after --demands';
  throw faultAt(
    file,
    at + 1,
    expected + (hints.at(0) ?? "; name its columns with --columns from=X,to=Y, by heading or by number"),
  );
}

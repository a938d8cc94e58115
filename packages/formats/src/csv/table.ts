import { quoted } from "@sentinel/model";
import { CsvError, parse } from "csv-parse/sync";
import { checkRoomToParse } from "../limits.ts";
import { parseDelayMs, parseNumber, parseRateMbps } from "../quantities.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { tidyName } from "../tidy-name.ts";
import { isRateUnit, isTimeUnit, rateUnitIn, type Heading } from "./headings.ts";
import { NumberStyle } from "./numbers.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** A header comes within this many rows that are not empty. */
const MOST_TITLE_ROWS = 30;

export interface Row {
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. */
  readonly cells: readonly string[];
}

function rowsOf(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  parse(text, {
    delimiter,
    // Tabs that pad a cell are trimmed below: the parser would take a run of them for one.
    ltrim: delimiter !== "\t",
    relax_column_count: true,
    relax_quotes: true,
    on_record: (record: string[], { lines }) => {
      const cells = record.map(tidyName);
      cells.length = cells.findLastIndex((cell) => cell !== "") + 1;
      // Read loosely, a quoted cell with padding after it keeps its quotes.
      if (cells.length > 0) rows.push({ line: lines, cells: cells.map((cell) => /^"(.*)"$/.exec(cell)?.[1] ?? cell) });
      return null;
    },
  });
  return rows;
}

/** The rows under a header, and the reading of their cells. */
export class Table {
  readonly file: string;
  readonly header: Row;
  readonly rows: readonly Row[];
  readonly #delimiter: string;
  readonly #titleUnit: string | undefined;
  readonly #note: Note;
  #style = new NumberStyle(",", []);

  /** Undefined if no delimiter makes a header of any of the first rows. */
  static find(source: Source, isHeader: (cells: readonly string[]) => boolean, note: Note): Table | undefined {
    const firstLines = [];
    for (const { 0: line } of source.text.matchAll(/^.*[^\s,;|"].*/gm))
      if (firstLines.push(line.replaceAll('"', "")) > MOST_TITLE_ROWS) break;
    for (const line of firstLines)
      for (const delimiter of DELIMITERS.filter((each) => line.includes(each)))
        if (isHeader(line.split(delimiter).map(tidyName))) return new Table(source, delimiter, isHeader, note);
    return undefined;
  }

  private constructor(source: Source, delimiter: string, isHeader: (cells: readonly string[]) => boolean, note: Note) {
    checkRoomToParse(source, 70);
    this.file = source.file;
    let all: Row[];
    try {
      all = rowsOf(source.text, delimiter);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const unpaired = source.text.split("\n").findIndex((line) => line.split('"').length % 2 === 0);
      throw faultAt(this.file, Math.max(1, unpaired + 1), "not valid CSV: a quote is not closed");
    }
    const at = all.findIndex(({ cells }) => isHeader(cells));
    if (at < 0) throw faultAt(this.file, 1, "not valid CSV: the header is inside quotes");
    this.header = all[at];
    this.rows = all.slice(at + 1).filter(({ cells }) => cells.length > 1 || !cells[0].startsWith("#"));
    this.#delimiter = delimiter;
    this.#titleUnit = rateUnitIn(
      all
        .slice(0, at)
        .flatMap(({ cells }) => cells)
        .join("\n"),
    );
    this.#note = note;

    const wide = this.rows.find(({ cells }) => cells.length > this.header.cells.length);
    const advice = delimiter === "," ? "; a value with a comma needs quotes" : "";
    if (wide) throw this.fault(wide, `${wide.cells.length} cells under ${this.header.cells.length} headings${advice}`);
  }

  fault({ line }: Row, cause: string): Error {
    return faultAt(this.file, line, cause);
  }

  /** Call it before any number is read. */
  learnNumbersFrom(columns: readonly number[]): void {
    const cells = this.rows.flatMap((row) => columns.flatMap((column) => row.cells.at(column) ?? []));
    this.#style = new NumberStyle(this.#delimiter, cells);
  }

  /** Reads the rates under a heading. An empty cell gives undefined. */
  rates({ text, unit: stated }: Pick<Heading, "text" | "unit">): (row: Row, column: number) => number | undefined {
    if (stated !== undefined && !isRateUnit(stated))
      throw this.fault(this.header, `the unit in ${quoted(text)} must be one of bits a second, such as Gbps`);
    const unit = stated ?? this.#titleUnit ?? "Mbit/s";
    return this.#reader(text, unit, "a rate in bits such as 10 Gbps", parseRateMbps);
  }

  delays({ text, unit = "ms" }: Heading): (row: Row, column: number) => number | undefined {
    if (!isTimeUnit(unit)) throw this.fault(this.header, `the unit in ${quoted(text)} must be s, ms, us or ns`);
    return this.#reader(text, unit, "a time such as 1.5 ms", parseDelayMs);
  }

  #reader(
    heading: string,
    unit: string,
    expected: string,
    parseValue: (text: string) => number | undefined,
  ): (row: Row, column: number) => number | undefined {
    let hasNoted = false;
    return (row, column) => {
      const cell = row.cells.at(column) ?? "";
      if (/^(?:[-–—]|n\/a)?$/i.test(cell)) return undefined;
      const plain = this.#style.plain(cell);
      if (plain === undefined)
        throw this.fault(
          row,
          `${quoted(cell)} is ambiguous: its mark may be for decimals or for thousands; write it with none`,
        );
      const isBare = parseNumber(plain) !== undefined;
      if (isBare && !hasNoted) this.#note(`numbers with no unit in ${heading} of ${this.file} are taken as ${unit}`);
      hasNoted ||= isBare;
      const value = parseValue(isBare ? `${plain} ${unit}` : plain);
      if (value === undefined) throw this.fault(row, `${heading} must be ${expected}, not ${quoted(cell)}`);
      return value;
    };
  }
}

import { quoted } from "@sentinel/model";
import { isMissing, parseDelayMs, parseNumber } from "../quantities.ts";
import type { Reading } from "../reading.ts";
import { faultAt } from "../source.ts";
import { isRateUnit, isTimeUnit, rateUnitIn, type RateReader, type Rates, type UnitSource } from "../units.ts";
import { NumberStyle } from "./numbers.ts";
import type { Grid, Row } from "./rows.ts";

/** Numbers of one kind, under one heading. */
export interface Measure {
  readonly text: string;
  readonly unit: string | undefined;
  /** The column that gives each row's own unit. */
  readonly unitAt?: number;
}

/** An empty cell, or one that says that its value is missing, gives undefined. */
export type CellReader = (row: Row, column: number) => number | undefined;

/** The fence of a table that was pasted from Markdown is one too. */
const isComment = ({ cells }: Row): boolean => cells.length === 1 && /^(?:#|```)/.test(cells[0]);
export const unitInTitles = (rows: readonly Row[]): string | undefined =>
  rateUnitIn(rows.flatMap(({ cells }) => cells).join("\n"));

const unbracketed = (cell: string): string => cell.replace(/^[([]?\s*(?:in\s+)?|\s*[)\]]$/g, "");

/** The units in a row that has no figure and some unit, by column. */
function unitsIn(row: Row | undefined, isUnitColumn: (column: number) => boolean): (string | undefined)[] {
  if (!row || row.cells.some((cell) => /\d/.test(cell))) return [];
  const units = row.cells.map(unbracketed).map((cell, column) => {
    const isUnit = rateUnitIn(cell) === cell || /^(?:[muµμn]s|(?:milli|micro)?seconds?)$/.test(cell);
    return isUnit && !isUnitColumn(column) ? cell : undefined;
  });
  // Switches may be called GB or ms, but a link has two ends.
  const isLink = units.every((unit) => unit === undefined || unit.length < 3) && !row.cells.includes("");
  return units.some((unit) => unit !== undefined) && !isLink ? units : [];
}

/** The rows under a header, and the reading of their cells. */
export class Table {
  readonly file: string;
  readonly reading: Reading;
  readonly header: Row;
  readonly rows: readonly Row[];
  /** By column, from a row of units under the header. */
  readonly units: readonly (string | undefined)[];
  readonly #delimiter: string;
  readonly #titleUnit: string | undefined;
  readonly #columnStyles = new Map<number, NumberStyle>();
  #style = new NumberStyle(",", []);

  constructor({ file, delimiter, rows }: Grid, headerAt: number, reading: Reading) {
    this.file = file;
    this.reading = reading;
    this.header = rows[headerAt];
    const below = rows.slice(headerAt + 1).filter((row) => !isComment(row));
    const { cells: headings } = this.header;
    this.units = unitsIn(below.at(0), (column) => reading.headings.of(headings.at(column) ?? "").role === "unit");
    this.rows = this.units.length > 0 ? below.slice(1) : below;
    this.#delimiter = delimiter;
    this.#titleUnit = unitInTitles(rows.slice(0, headerAt));

    const wide = this.rows.find(({ cells }) => cells.length > headings.length);
    const advice = delimiter === "," ? "; a value with a comma needs quotes" : "";
    if (wide) throw this.fault(wide, `${wide.cells.length} cells under ${headings.length} headings${advice}`);
  }

  fault({ line }: Row, cause: string): Error {
    return faultAt(this.file, line, cause);
  }

  /** Call it before any number is read. */
  learnNumbersFrom(columns: readonly number[]): void {
    const cells: string[] = [];
    for (const column of columns) this.rows.forEach((row) => cells.push(row.cells.at(column) ?? ""));
    this.#style = new NumberStyle(this.#delimiter, cells);
  }

  /** A cell of a column that holds no rates, whose own numbers show how it is written. Undefined if it is ambiguous. */
  plainNumber(cell: string, column: number): string | undefined {
    const style =
      this.#columnStyles.get(column) ??
      new NumberStyle(
        this.#delimiter,
        this.rows.map(({ cells }) => cells.at(column) ?? ""),
      );
    this.#columnStyles.set(column, style);
    return style.plain(cell);
  }

  rates(rates: Rates, measure: Measure, usual?: UnitSource["usual"]): CellReader {
    return this.#reader(measure, "a rate in bits such as 10 Gbps", (unit, row) =>
      rates.reader({
        where: `${measure.text} of ${this.file}`,
        stated: unit ?? this.#titleUnit,
        usual,
        fault: (cause) => this.fault(row, cause),
      }),
    );
  }

  delays(measure: Measure): CellReader {
    return this.#reader(measure, "a time such as 1.5 ms", (unit = "ms", row) => (text) => {
      if (parseNumber(text) === undefined) return parseDelayMs(text);
      if (!isTimeUnit(unit)) throw this.fault(row, `the unit in ${quoted(measure.text)} must be s, ms, us or ns`);
      this.reading.note(`numbers with no unit in ${measure.text} of ${this.file} are taken as ${unit}`);
      return parseDelayMs(`${text} ${unit}`);
    });
  }

  /** `readerFor` gets each unit once, with the row that states it. */
  #reader(
    measure: Measure,
    expected: string,
    readerFor: (unit: string | undefined, row: Row) => RateReader,
  ): CellReader {
    const readers = new Map([["", readerFor(measure.unit, this.header)]]);
    return (row, column) => {
      const cell = row.cells.at(column) ?? "";
      if (isMissing(cell)) return undefined;
      const plain = this.#style.plain(/[０-９]/.test(cell) ? cell.normalize("NFKC") : cell);
      if (plain === undefined) throw this.fault(row, ambiguityOf(cell));
      const own = measure.unitAt === undefined ? "" : (row.cells.at(measure.unitAt) ?? "");
      let read = readers.get(own === "" || isMissing(own) ? "" : own);
      if (!read) readers.set(own, (read = readerFor(own, row)));
      const value = read(plain);
      if (value === undefined) throw this.fault(row, `${measure.text} must be ${expected}, not ${quoted(cell)}`);
      return value;
    };
  }
}

export const ambiguityOf = (cell: string): string =>
  `${quoted(cell)} is ambiguous: its mark may be for decimals or for thousands; write it with none`;

export const isAnyRateUnit = (cell: string): boolean => isRateUnit(cell) || rateUnitIn(cell) !== undefined;

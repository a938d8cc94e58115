import { didYouMean, quoted } from "@sentinel/model";
import { wayIn, type Way } from "../directions.ts";
import type { Heading, Role } from "../headings.ts";
import { isMissing, parseYesNo } from "../quantities.ts";
import { riskKindOf, type RiskLabel } from "../risk-labels.ts";
import { isInService, StatusFilter } from "../status.ts";
import { tidyName } from "../tidy-name.ts";
import { isTimeUnit, rateUnitIn } from "../units.ts";
import type { Row } from "./rows.ts";
import { isAnyRateUnit, type Measure, type Table } from "./table.ts";

export interface Column extends Heading {
  readonly position: number;
}

/** A row with the names at its two ends. */
export interface RowWithEnds {
  readonly row: Row;
  readonly from: string;
  readonly to: string;
}

export const cellIn = (row: Row, column: Column | undefined): string => (column && row.cells.at(column.position)) ?? "";

/** Undefined if the cell has no value. */
export function textIn(row: Row, column: Column | undefined): string | undefined {
  const cell = cellIn(row, column);
  return isMissing(cell) ? undefined : cell;
}

/** A cell that may hold a list, with commas between any lines of it. */
export const listIn = (row: Row, column: Column): string =>
  row.written?.at(column.position)?.split("\n").map(tidyName).join() ?? cellIn(row, column);

export const isTotal = (cell: string): boolean => /^(?:grand )?(?:totals?|sum):?$/i.test(cell);

/** For a column whose heading is not known, but which would change the plan. */
function roleByValues(column: Column, values: readonly string[]): Role | undefined {
  const isWay = (value: string): boolean =>
    wayIn({ ...column, role: "type" }, value, (cause) => new Error(cause)) !== undefined;
  const isStatus = (value: string): boolean => parseYesNo(value) === undefined && isInService(value) !== undefined;
  if (values.length === 0) return undefined;
  if (values.every((value) => value.length > 2 && rateUnitIn(value) === value)) return "unit";
  if (values.every(isWay) || /direction$/.test(column.word)) return "direction";
  return (/status|lifecycle/.test(column.word) ? values.some(isStatus) : values.every(isStatus)) ? "status" : undefined;
}

/** The columns of a table that has a link or a demand in each row. */
export class Columns {
  readonly all: readonly Column[];
  readonly #table: Table;
  readonly #used = new Set<Column>();

  constructor(table: Table) {
    this.#table = table;
    const headed = table.header.cells.map((cell, position): Column => {
      const heading = table.reading.headings.of(cell);
      return { ...heading, unit: table.units.at(position) ?? heading.unit, position };
    });
    this.all = headed.map((column) => {
      const role =
        column.role === undefined && column.text !== "" ? roleByValues(column, this.valuesIn(column)) : undefined;
      return role === undefined || headed.some((other) => other.role === role) ? column : { ...column, role };
    });
  }

  /** The one that the user chose, or else that of the first role that has one. */
  find(...roles: Role[]): Column | undefined {
    const order = ({ role, rank }: Column): number =>
      rank < 0 ? -1 : 2 * roles.findIndex((each) => each === role) + rank;
    const found = this.#withRole(roles).sort((a, b) => order(a) - order(b));
    if (found.length > 1 && order(found[0]) === order(found[1])) {
      const [{ text, role = "" }, other] = found;
      throw this.#table.fault(
        this.#table.header,
        `both ${quoted(text)} and ${quoted(other.text)} could be the ${role}; choose with --columns ${quoted(`${role}=${text}`)}`,
      );
    }
    return this.use(found.slice(0, 1)).at(0);
  }

  require(role: Role, ...others: Role[]): Column {
    const found = this.find(role, ...others);
    if (found) return found;
    this.refuseMisspelt(role);
    this.#table.reading.headings.refuseUnmatched([role]);
    throw this.#table.fault(this.#table.header, `there is no "${role}" column; name it with --columns ${role}=HEADING`);
  }

  /** Those of the roles that `accepts` passes, given their values. */
  every(roles: readonly Role[], accepts: (values: string[], column: Column) => boolean = () => true): Column[] {
    return this.use(this.#withRole(roles).filter((column) => accepts(this.valuesIn(column), column)));
  }

  use(columns: Column[]): Column[] {
    for (const column of columns) this.#used.add(column);
    return columns;
  }

  unused(): Column[] {
    return this.all.filter((column) => !this.#used.has(column) && column.text !== "");
  }

  /** Each of them once. */
  valuesIn(column: Column): string[] {
    return [...new Set(this.#table.rows.map((row) => cellIn(row, column)))].filter((cell) => !isMissing(cell));
  }

  refuseMisspelt(role: Role): void {
    const near = this.all.find(({ text, role: known }) => !known && didYouMean(text.split(/[\s([]/)[0], [role]) !== "");
    if (near)
      throw this.#table.fault(this.#table.header, `unknown column ${quoted(near.text)} (did you mean "${role}"?)`);
  }

  /** With the column of its units, if there is one: that named after it, or else the nearest after it. */
  measure(column: Column): Measure {
    const isOfKind = column.role === "delay" ? isTimeUnit : isAnyRateUnit;
    const others = this.all.filter((each) => each !== column && each.word !== "");
    const found = this.#withRole(["unit"])
      .filter((each) => each.rank < 0 || !others.some(({ word }) => each.word.startsWith(`${word}unit`)))
      .filter((each) => this.valuesIn(each).some(isOfKind) || each.word.startsWith(`${column.word}unit`));
    const unit =
      found.find(({ word }) => word.startsWith(`${column.word}unit`)) ??
      found.find(({ position }) => position > column.position) ??
      found.at(0);
    return { ...column, unitAt: unit && this.use([unit])[0].position };
  }

  /** Reads a row's risks, which any number of columns may name. */
  risks(): (row: Row) => RiskLabel[] | undefined {
    const found = this.every(["risk"]).map((column) => ({ column, kind: riskKindOf(column.word) ?? "risk" }));
    if (found.length === 0) return () => undefined;
    return (row) => found.map(({ column, kind }) => ({ kind, text: listIn(row, column) }));
  }

  /** Reads what a row says of its direction. */
  ways(): (row: Row) => Way | undefined {
    const found = this.every(["direction", "oneWay", "twoWay", "type"], (values, column) => {
      return column.role !== "type" || values.some((value) => wayIn(column, value, (cause) => new Error(cause)));
    });
    if (found.length === 0) return () => undefined;
    return (row) =>
      found.reduce<Way | undefined>(
        (way, column) => way ?? wayIn(column, cellIn(row, column), (cause) => this.#table.fault(row, cause)),
        undefined,
      );
  }

  /**
   * The rows that are in service. A row of totals is left out, and so is one with an end missing if `mayLackEnd`.
   * Call it last: it notes the columns that nothing has asked for.
   */
  ends(mayLackEnd = false): RowWithEnds[] {
    const { file, rows, reading } = this.#table;
    const columns = [this.require("from", "fromTermination"), this.require("to", "toTermination")];
    // A state may be Texas.
    const statuses = this.every(["status", "outOfService"], (values, { word, role, rank }) => {
      const isPlain = role === "status" && word.endsWith("status");
      return rank < 0 || isPlain || values.some((value) => isInService(value) !== undefined);
    });
    const filter = new StatusFilter(file, reading);
    let loose = 0;
    const isLacking = (end: string): boolean => end === "" || (mayLackEnd && isMissing(end));
    const isKept = (row: Row): boolean =>
      statuses.every((column) => filter.keeps(row.line, column, cellIn(row, column)));
    const kept: RowWithEnds[] = [];
    rows.forEach((row) => {
      const from = cellIn(row, columns[0]);
      const to = cellIn(row, columns[1]);
      const lacksEnd = isLacking(from) || isLacking(to);
      if (lacksEnd && row.cells.some(isTotal)) reading.note(`the total on line ${row.line} of ${file} is left out`);
      else if (!isKept(row)) return;
      else if (!lacksEnd) kept.push({ row, from, to });
      else if (mayLackEnd) loose++;
      else throw this.#table.fault(row, `this row has nothing under ${quoted(columns[from === "" ? 0 : 1].text)}`);
    });
    if (kept.length === 0 && loose > 0)
      throw this.#table.fault(rows[0], `no row has both ${quoted(columns[0].text)} and ${quoted(columns[1].text)}`);
    filter.noteLeftOut();
    if (loose > 0) reading.note(`rows of ${file} that lack an end, left out: ${loose}`);
    const unused = this.unused().map(({ text }) => text);
    if (unused.length > 0) reading.note(`columns of ${file} that are not used: ${unused.join(", ")}`);
    return kept;
  }

  #withRole(roles: readonly Role[]): Column[] {
    return this.all.filter(({ role }) => role !== undefined && roles.includes(role));
  }
}

import { didYouMean, quoted } from "@sentinel/model";
import { riskKindOf, type RiskLabel } from "../risk-labels.ts";
import type { Note } from "../source.ts";
import { headingOf, type Heading, type Role } from "./headings.ts";
import type { Row, Table } from "./table.ts";

export interface Column extends Heading {
  readonly position: number;
}

/** The columns of a table that has a link or a demand in each row. */
export class Columns {
  readonly #table: Table;
  readonly #all: Column[];
  readonly #used = new Set<Column>();

  constructor(table: Table) {
    this.#table = table;
    this.#all = table.header.cells.map((cell, position) => ({ ...headingOf(cell), position }));
  }

  /** That of the first role that has one. */
  find(...roles: Role[]): Column | undefined {
    for (const role of roles) {
      const found = this.#all.filter((column) => column.role === role);
      if (found.length > 1)
        throw this.#table.fault(
          this.#table.header,
          `both ${quoted(found[0].text)} and ${quoted(found[1].text)} could be the ${role}`,
        );
      if (found.length === 0) continue;
      this.#used.add(found[0]);
      return found[0];
    }
    return undefined;
  }

  /** Reads a row's risks, which any number of columns may name. */
  risks(): (row: Row) => RiskLabel[] {
    const found = this.#all.flatMap((column) => {
      const kind = riskKindOf(column.text.replace(/\(.*\)/, ""));
      if (kind === undefined) return [];
      this.#used.add(column);
      return { kind, position: column.position };
    });
    return ({ cells }) => found.map(({ kind, position }) => ({ kind, text: cells.at(position) ?? "" }));
  }

  require(role: Role, ...others: Role[]): Column {
    const found = this.find(role, ...others);
    if (found) return found;
    this.refuseMisspelt(role);
    throw this.#table.fault(this.#table.header, `there is no "${role}" column`);
  }

  refuseMisspelt(role: Role): void {
    const near = this.#all.find(
      ({ text, role: known }) => !known && didYouMean(text.split(/[\s([]/)[0], [role]) !== "",
    );
    if (near)
      throw this.#table.fault(this.#table.header, `unknown column ${quoted(near.text)} (did you mean "${role}"?)`);
  }

  /** Each row with the names at its two ends. A row of totals is left out. */
  *ends(note: Note): Generator<{ row: Row; from: string; to: string }> {
    const columns = [this.require("from"), this.require("to")];
    for (const row of this.#table.rows) {
      const [from, to] = columns.map(({ position }) => row.cells.at(position) ?? "");
      if (from !== "" && to !== "") yield { row, from, to };
      else if (row.cells.some(isTotal)) note(`the total on line ${row.line} of ${this.#table.file} is left out`);
      else throw this.#table.fault(row, `this row has nothing under ${quoted(columns[from === "" ? 0 : 1].text)}`);
    }
    const unused = this.#all.filter((column) => !this.#used.has(column) && column.text !== "");
    if (unused.length > 0)
      note(`columns of ${this.#table.file} that are not used: ${unused.map(({ text }) => text).join(", ")}`);
  }
}

export const isTotal = (cell: string): boolean => /^(?:grand )?(?:totals?|sum):?$/i.test(cell);

import type { CsvValue } from "@sentinel/model/wording";
import { downloadCsv } from "./csv.ts";
import { button, html, type Content } from "./dom.ts";

/** Rows are drawn this many at a time. Sorting, searching and export cover them all. */
const PAGE_ROWS = 150;
const collator = new Intl.Collator(undefined, { numeric: true });

export interface Column<Row> {
  readonly title: string;
  /** For the export, whose numbers are bare. */
  readonly unit?: string;
  readonly hint?: string;
  /** What is sorted, searched and exported. */
  readonly value: (row: Row) => CsvValue;
  readonly show?: (row: Row) => Content;
  readonly isNumber?: boolean;
}

export interface TableSpec<Row> {
  /** Also names the export. */
  readonly id: string;
  readonly title: string;
  readonly about?: string;
  readonly whenEmpty: string;
  readonly columns: readonly Column<Row>[];
  /** Sorted already, by the column at `sortedBy`, largest first. */
  readonly rows: readonly Row[];
  readonly sortedBy?: number;
  /** Other words that find a row. */
  readonly keywords?: (row: Row) => string;
  readonly onPick?: (row: Row) => void;
}

/** A table that can be sorted, searched and exported. */
export class DataTable<Row> {
  readonly element: HTMLElement;
  readonly #spec: TableSpec<Row>;
  readonly #body = html("tbody");
  readonly #footer = html("div", { class: "more" });
  readonly #headings: HTMLElement[];
  readonly #search: HTMLInputElement;
  readonly #drawn = new Map<Row, HTMLElement>();
  #order: { column: number | undefined; isDescending: boolean };
  #sorted: readonly Row[];
  #matching: readonly Row[] = [];
  #marked: Row | undefined;

  constructor(spec: TableSpec<Row>) {
    const { id, title, about, columns, rows, sortedBy } = spec;
    this.#spec = spec;
    this.#sorted = rows;
    this.#order = { column: sortedBy, isDescending: true };
    this.#headings = columns.map(({ title: name, hint = "", isNumber }, column) =>
      html(
        "th",
        { scope: "col", class: isNumber ? "number" : "" },
        button({ title: hint }, () => this.#sortBy(column), name),
      ),
    );
    this.#search = html("input", { type: "search", placeholder: "Search", "aria-label": `Search ${title}` });
    this.#search.addEventListener("input", () => this.#redraw());

    const table = html("table", {}, html("thead", {}, html("tr", {}, ...this.#headings)), this.#body);
    const heading = html("h2", {}, title, rows.length > 0 && html("small", {}, rows.length.toLocaleString("en")));
    const tools =
      rows.length > 0 ? [this.#search, button({ title: "Export these rows" }, () => this.#export(), "CSV")] : [];
    this.element = html(
      "section",
      { id, class: "card" },
      html("header", {}, heading, ...tools),
      about !== undefined && rows.length > 0 && html("p", { class: "about" }, about),
      rows.length > 0
        ? html("div", { class: "scroll" }, table, this.#footer)
        : html("p", { class: "about" }, spec.whenEmpty),
    );
    this.#redraw();
  }

  /** Shows one row as the chosen one, and scrolls the table, but not the page, to it. */
  mark(row: Row | undefined): void {
    this.#marked = row;
    if (row !== undefined) this.#drawUpTo(this.#matching.indexOf(row) + 1);
    for (const [each, element] of this.#drawn) element.classList.toggle("picked", each === row);
    const [element, pane] = [row === undefined ? undefined : this.#drawn.get(row), this.#footer.parentElement];
    if (!element || !pane) return;
    const top = element.offsetTop - pane.scrollTop;
    if (top < element.offsetHeight || top + element.offsetHeight > pane.clientHeight)
      pane.scrollTop = element.offsetTop - pane.clientHeight / 2;
  }

  #sortBy(column: number): void {
    const { value, isNumber = false } = this.#spec.columns[column];
    const isDescending = this.#order.column === column ? !this.#order.isDescending : isNumber;
    const compare = (a: CsvValue, b: CsvValue): number =>
      isNumber ? Number(a ?? -1) - Number(b ?? -1) : collator.compare(String(a ?? ""), String(b ?? ""));
    this.#order = { column, isDescending };
    this.#sorted = this.#spec.rows.toSorted((a, b) => compare(value(a), value(b)) * (isDescending ? -1 : 1));
    this.#redraw();
  }

  #redraw(): void {
    const { columns, keywords } = this.#spec;
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = (row: Row): string =>
      [keywords?.(row), ...columns.map(({ value, isNumber }) => (isNumber ? "" : value(row)))].join("\n").toLowerCase();
    this.#matching =
      words.length === 0
        ? this.#sorted
        : this.#sorted.filter((row) => words.every((word) => textOf(row).includes(word)));
    this.#headings.forEach((heading, column) => {
      const direction = this.#order.isDescending ? "descending" : "ascending";
      heading.setAttribute("aria-sort", column === this.#order.column ? direction : "none");
    });
    this.#drawn.clear();
    this.#body.replaceChildren();
    this.#drawUpTo(PAGE_ROWS);
  }

  #drawUpTo(count: number): void {
    for (const row of this.#matching.slice(this.#drawn.size, count)) {
      const element = this.#rowElement(row);
      this.#drawn.set(row, element);
      this.#body.append(element);
    }
    const left = this.#matching.length - this.#drawn.size;
    const more = button(
      {},
      () => this.#drawUpTo(this.#drawn.size + 4 * PAGE_ROWS),
      `Show more (${left.toLocaleString("en")} left)`,
    );
    this.#footer.replaceChildren(left > 0 ? more : this.#matching.length === 0 ? "Nothing matches." : "");
  }

  #rowElement(row: Row): HTMLElement {
    const { columns, onPick } = this.#spec;
    const cells = columns.map(({ value, show, isNumber }, column) => {
      const text = String(value(row) ?? "");
      const content = show ? show(row) : text;
      // A button, so that the keyboard can pick the row too.
      const inner =
        column === 0 && onPick ? button({ class: "plain", "aria-label": text }, () => onPick(row), content) : content;
      return html("td", { class: isNumber ? "number" : "" }, inner);
    });
    const element = html(
      "tr",
      { class: `${onPick ? "pickable" : ""} ${row === this.#marked ? "picked" : ""}` },
      ...cells,
    );
    if (onPick) element.addEventListener("click", () => onPick(row));
    return element;
  }

  #export(): void {
    const { id, columns } = this.#spec;
    const header = columns.map(({ title, unit }) => (unit === undefined ? title : `${title} (${unit})`));
    downloadCsv(id, [header, ...this.#matching.map((row) => columns.map(({ value }) => value(row)))]);
  }
}

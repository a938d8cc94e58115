import type { CsvValue } from "@sentinel/model/wording";
import { downloadCsv } from "./csv.ts";
import { button, html, keepingFocus, type Content } from "./dom.ts";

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
  readonly #title = html("h2");
  readonly #search = html("input", { type: "search", placeholder: "Search" });
  readonly #exporter = button({ title: "Export these rows" }, () => this.#export(), "CSV");
  readonly #about = html("p", { class: "about" });
  readonly #head = html("tr");
  readonly #body = html("tbody");
  readonly #footer = html("div", { class: "more" });
  readonly #pane = html(
    "div",
    { class: "scroll" },
    html("table", {}, html("thead", {}, this.#head), this.#body),
    this.#footer,
  );
  readonly #drawn = new Map<Row, HTMLElement>();
  #spec: TableSpec<Row>;
  /** What the viewer has chosen. It goes by the column's title, as other rows may come with other columns. */
  #order: { title: string; isDescending: boolean } | undefined;
  #sorted: readonly Row[] = [];
  #matching: readonly Row[] = [];
  #marked: Row | undefined;

  constructor(spec: TableSpec<Row>) {
    this.#spec = spec;
    this.#search.addEventListener("input", () => this.#redraw());
    const header = html("header", {}, this.#title, this.#search, this.#exporter);
    this.element = html("section", { id: spec.id, class: "card" }, header, this.#about, this.#pane);
    this.show(spec);
  }

  /** Takes newer rows. The viewer's order, search and place in the table stay. */
  show(spec: TableSpec<Row>): void {
    const { title, about, whenEmpty, columns, rows } = spec;
    const { scrollTop } = this.#pane;
    const isEmpty = rows.length === 0;
    this.#spec = spec;
    this.#title.replaceChildren(title, isEmpty ? "" : html("small", {}, rows.length.toLocaleString("en")));
    this.#search.setAttribute("aria-label", `Search ${title}`);
    this.#about.textContent = isEmpty ? whenEmpty : (about ?? "");
    this.#about.hidden = this.#about.textContent === "";
    for (const part of [this.#search, this.#exporter, this.#pane]) part.hidden = isEmpty;
    keepingFocus(this.element, () => {
      this.#head.replaceChildren(
        ...columns.map(({ title: name, hint = "", isNumber }, column) =>
          html(
            "th",
            { scope: "col", class: isNumber ? "number" : "" },
            button({ title: hint }, () => this.#sortBy(column), name),
          ),
        ),
      );
      this.#sort();
      this.#redraw(Math.max(PAGE_ROWS, this.#drawn.size));
    });
    this.#pane.scrollTop = scrollTop;
  }

  /** Shows one row as the chosen one, and scrolls the table, but not the page, to it. */
  mark(row: Row | undefined, scrolls = true): void {
    this.#marked = row;
    if (row !== undefined) this.#drawUpTo(this.#matching.indexOf(row) + 1);
    for (const [each, element] of this.#drawn) element.classList.toggle("picked", each === row);
    const [element, pane] = [row === undefined ? undefined : this.#drawn.get(row), this.#pane];
    if (!element || !scrolls) return;
    const top = element.offsetTop - pane.scrollTop;
    if (top < element.offsetHeight || top + element.offsetHeight > pane.clientHeight)
      pane.scrollTop = element.offsetTop - pane.clientHeight / 2;
  }

  #ordering(): { column: number | undefined; isDescending: boolean } {
    const column = this.#spec.columns.findIndex(({ title }) => title === this.#order?.title);
    if (!this.#order || column < 0) return { column: this.#spec.sortedBy, isDescending: true };
    return { column, isDescending: this.#order.isDescending };
  }

  #sortBy(column: number): void {
    const { title, isNumber = false } = this.#spec.columns[column];
    const before = this.#ordering();
    this.#order = { title, isDescending: before.column === column ? !before.isDescending : isNumber };
    this.#sort();
    this.#redraw();
  }

  #sort(): void {
    const { columns, rows } = this.#spec;
    const { column, isDescending } = this.#ordering();
    this.#sorted = rows;
    if (!this.#order || column === undefined) return;
    const { value, isNumber } = columns[column];
    const compare = (a: CsvValue, b: CsvValue): number =>
      isNumber ? Number(a ?? -1) - Number(b ?? -1) : collator.compare(String(a ?? ""), String(b ?? ""));
    this.#sorted = rows.toSorted((a, b) => compare(value(a), value(b)) * (isDescending ? -1 : 1));
  }

  #redraw(rowCount = PAGE_ROWS): void {
    const { columns, keywords } = this.#spec;
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = (row: Row): string =>
      [keywords?.(row), ...columns.map(({ value, isNumber }) => (isNumber ? "" : value(row)))].join("\n").toLowerCase();
    this.#matching =
      words.length === 0
        ? this.#sorted
        : this.#sorted.filter((row) => words.every((word) => textOf(row).includes(word)));
    const { column: sortedBy, isDescending } = this.#ordering();
    const direction = isDescending ? "descending" : "ascending";
    for (const [column, heading] of [...this.#head.cells].entries())
      heading.setAttribute("aria-sort", column === sortedBy ? direction : "none");
    this.#drawn.clear();
    this.#body.replaceChildren();
    this.#drawUpTo(rowCount);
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

/** The place of a table whose rows come later, or change. It is hidden while it has no table. */
export class TableSlot<Row> {
  readonly element = html("div", { class: "slot", hidden: "" });
  #table: DataTable<Row> | undefined;

  show(spec: TableSpec<Row> | undefined): void {
    this.element.hidden = !spec;
    if (!spec) return;
    if (this.#table) this.#table.show(spec);
    else this.element.append((this.#table = new DataTable(spec)).element);
  }

  mark(row: Row | undefined, scrolls?: boolean): void {
    this.#table?.mark(row, scrolls);
  }
}

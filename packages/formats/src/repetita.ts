// The text format of REPETITA (Gay, Schaus and Vissicchio, arXiv:1710.08665).
import type { DemandBuilder } from "./demand-builder.ts";
import type { ListedLink } from "./directions.ts";
import { checkRoomToParse } from "./limits.ts";
import { locationsOf, type Point } from "./locations.ts";
import type { NetworkBuilder } from "./network-builder.ts";
import { isMissing, parseNumber } from "./quantities.ts";
import type { Contents, DemandContext } from "./reader.ts";
import { faultAt, type Source } from "./source.ts";

const US_PER_MS = 1000;
/** A row of demands as programs write it. */
const PLAIN_DEMAND = /\w+[ \t]+\d{1,9}[ \t]+\d{1,9}[ \t]+\d{1,15}(?:\.\d+)?[ \t]*\n/y;
const [SPACE, POINT, ZERO] = [" ", ".", "0"].map((character) => character.charCodeAt(0));

/** `head` starts at the file's first keyword. */
export function openRepetita(source: Source, head: string, context?: DemandContext): Contents {
  checkRoomToParse(source, 30);
  return /^NODES/i.test(head)
    ? { format: "repetita", network: (builder) => readGraph(source, builder) }
    : { format: "repetita", demands: (builder) => readDemands(source, builder, context?.format === "repetita") };
}

/** For rows that are so plain that they need not be cut into cells and checked one by one. */
interface ShortCut {
  /** Sticky, and of a whole line: a label and then numbers. */
  readonly pattern: RegExp;
  /** False leaves the row to be read as usual. */
  readonly take: (line: number, numbers: Float64Array) => boolean;
}

/** The numbers of a plain row, which follow its label. It makes no strings, as a large matrix would need millions. */
function readNumbers(text: string, start: number, into: Float64Array): void {
  let at = start;
  while (text.charCodeAt(at) > SPACE) at++;
  for (let column = 0; column < into.length; column++) {
    while (text.charCodeAt(at) <= SPACE) at++;
    const first = at;
    let whole = 0;
    while (text.charCodeAt(at) >= ZERO) whole = 10 * whole + (text.charCodeAt(at++) - ZERO);
    const hasFraction = text.charCodeAt(at) === POINT;
    while (text.charCodeAt(at) > SPACE) at++;
    into[column] = hasFraction ? Number(text.slice(first, at)) : whole;
  }
}

/** A cursor over sections, each a line `KEYWORD count`, a line of column names, and that many rows. */
class Sections {
  readonly #file: string;
  readonly #text: string;
  /** Of the line after the current row. */
  #offset = 0;
  #cells: string[] = [];
  #columns: readonly string[] = [];
  #numbers = new Float64Array(0);
  /** The line of the current row, from 1. */
  line = 0;

  constructor({ file, text }: Source) {
    this.#file = file;
    this.#text = text.trimEnd();
    this.#advance();
  }

  /** Calls `onRow` with the cursor on each row of the next section. */
  read(keyword: string, columns: readonly string[], onRow: () => void, shortCut?: ShortCut): void {
    const [found = "", countText = ""] = this.#cells;
    if (found.toUpperCase() !== keyword || this.#cells.length !== 2 || !/^\d+$/.test(countText))
      throw this.fault(`expected "${keyword} <count>", found ${this.#describeRow()}`);
    const headLine = this.line;
    this.#advance();
    if (this.#cells.join(" ").toLowerCase() !== columns.join(" "))
      throw this.fault(`expected the columns "${columns.join(" ")}", found ${this.#describeRow()}`);
    this.#columns = columns;
    this.#numbers = new Float64Array(columns.length - 1);

    let rows = 0;
    this.#advance();
    for (; this.#atRow(); rows++) {
      if (this.#cells.length !== columns.length)
        throw this.fault(`expected ${columns.length} values (${columns.join(" ")}), found ${this.#cells.length}`);
      onRow();
      if (shortCut) rows += this.#takeRows(shortCut);
      this.#advance();
    }
    if (rows !== Number(countText))
      throw faultAt(this.#file, headLine, `${keyword} announces ${countText} rows, but ${rows} follow`);
  }

  expectEnd(): void {
    if (this.#cells.length > 0) throw this.fault(`expected the end of the file, found ${this.#describeRow()}`);
  }

  text(column: number): string {
    return this.#cells[column];
  }

  number(column: number): number {
    const value = parseNumber(this.#cells[column]);
    if (value === undefined) throw this.fault(`${this.#columns[column]} is "${this.#cells[column]}", not a number`);
    return value;
  }

  /** Undefined if it is missing. */
  figure(column: number, convert: (text: string) => number | undefined): number | undefined {
    return isMissing(this.#cells[column]) ? undefined : convert(String(this.number(column)));
  }

  node(column: number, nodeCount: number): number {
    const position = this.number(column);
    if (Number.isInteger(position) && position >= 0 && position < nodeCount) return position;
    throw this.fault(`${this.#columns[column]} is ${position}, but the nodes are numbered 0 to ${nodeCount - 1}`);
  }

  fault(cause: string): Error {
    return faultAt(this.#file, this.line, cause);
  }

  #atRow(): boolean {
    const isSectionHead = this.#cells.length === 2 && /^(NODES|EDGES|DEMANDS)$/i.test(this.#cells[0]);
    return this.#cells.length > 0 && !isSectionHead;
  }

  #describeRow(): string {
    return this.#cells.length === 0 ? "the end of the file" : JSON.stringify(this.#cells.join(" ").slice(0, 60));
  }

  /** Returns how many rows it took. */
  #takeRows({ pattern, take }: ShortCut): number {
    const before = this.line;
    pattern.lastIndex = this.#offset;
    while (pattern.test(this.#text)) {
      readNumbers(this.#text, this.#offset, this.#numbers);
      if (!take(this.line + 1, this.#numbers)) break;
      this.#offset = pattern.lastIndex;
      this.line++;
    }
    return this.line - before;
  }

  #advance(): void {
    this.#cells = [];
    while (this.#cells.length === 0 && this.#offset < this.#text.length) {
      const next = this.#text.indexOf("\n", this.#offset) + 1 || this.#text.length;
      const cells = this.#text.slice(this.#offset, next).match(/\S+/g);
      this.#offset = next;
      this.line++;
      if (cells && !cells[0].startsWith("#")) this.#cells = cells;
    }
  }
}

function readGraph(source: Source, builder: NetworkBuilder): void {
  const rows = new Sections(source);
  const nodes: (Point & { line: number; label: string })[] = [];
  rows.read("NODES", ["label", "x", "y"], () => {
    const [x, y] = [1, 2].map((column) => parseNumber(rows.text(column)));
    // 0, 0 stands for a place that is not known.
    nodes.push({ line: rows.line, label: rows.text(0), x: x === 0 && y === 0 ? undefined : x, y });
  });
  const locations = locationsOf(nodes);
  const names = nodes.map(({ line, label }, at) =>
    builder.addLabelled(line, label, String(at), { location: locations[at] }),
  );

  const arcs: ListedLink[] = [];
  const rateOf = builder.reading.capacities.reader({ where: "REPETITA's bandwidths", usual: "kbit/s" });
  rows.read("EDGES", ["label", "src", "dest", "weight", "bw", "delay"], () => {
    const [a, b] = [names[rows.node(1, names.length)], names[rows.node(2, names.length)]];
    const [capacityMbps, delayMs] = [rows.figure(4, rateOf), rows.figure(5, (text) => Number(text) / US_PER_MS)];
    arcs.push({ a, b, way: "forward", forward: { line: rows.line, capacityMbps, delayMs } });
  });
  rows.expectEnd();

  builder.addLinks(arcs);
  builder.reading.note("REPETITA delays are taken as microseconds; IGP weights are not used");
}

/** Rows refer to switches by position. In a network of another format, switches named 0, 1 and so on have that number. */
function readDemands(source: Source, builder: DemandBuilder, isByPosition: boolean): void {
  const rows = new Sections(source);
  const { switches } = builder.network;
  const positions = new Map(switches.map(({ name }, position) => [name, position]));
  const isNumbered = !isByPosition && switches.every((_, number) => positions.has(String(number)));
  const switchAt = switches.map((_, number) => (isNumbered ? (positions.get(String(number)) ?? number) : number));
  const scale = builder.reading.demands.scale({ where: "REPETITA's demands", usual: "kbit/s" });
  const switchIn = (column: number): number => switchAt[rows.node(column, switches.length)];
  const readRow = (): void => {
    const [ingress, egress, rateMbps] = [switchIn(1), switchIn(2), rows.figure(3, (text) => scale(Number(text)))];
    if (rateMbps === undefined) builder.addMissing(ingress, egress);
    else builder.add(rows.line, ingress, egress, rateMbps);
  };
  const take: ShortCut["take"] = (line, numbers) => {
    const from = numbers[0];
    const to = numbers[1];
    if (from >= switchAt.length || to >= switchAt.length) return false;
    builder.add(line, switchAt[from], switchAt[to], scale(numbers[2]));
    return true;
  };
  rows.read("DEMANDS", ["label", "src", "dest", "bw"], readRow, { pattern: PLAIN_DEMAND, take });
  rows.expectEnd();
}

// The text format of REPETITA (Gay, Schaus and Vissicchio, arXiv:1710.08665).
import { paired } from "./arcs.ts";
import type { DemandBuilder } from "./demand-builder.ts";
import { checkRoomToParse } from "./limits.ts";
import { locationsOf, type Point } from "./locations.ts";
import type { CircuitEntry, NetworkBuilder } from "./network-builder.ts";
import { parseNumber } from "./quantities.ts";
import type { Contents } from "./reader.ts";
import { faultAt, type Note, type Source } from "./source.ts";

const KBPS_PER_MBPS = 1000;
const US_PER_MS = 1000;

/** `head` starts at the file's first keyword. */
export function openRepetita(source: Source, head: string, note: Note): Contents {
  checkRoomToParse(source, 30);
  return /^NODES/i.test(head)
    ? { format: "repetita", network: (builder) => readGraph(source, builder, note) }
    : { format: "repetita", demands: (builder) => readDemands(source, builder, note) };
}

/** A cursor over sections, each a line `KEYWORD count`, a line of column names, and that many rows. */
class Sections {
  readonly #file: string;
  readonly #lines: string[];
  #cells: string[] = [];
  #columns: readonly string[] = [];
  /** The line of the current row, from 1. */
  line = 0;

  constructor({ file, text }: Source) {
    this.#file = file;
    this.#lines = text.trimEnd().split("\n");
    this.#advance();
  }

  /** Calls `onRow` with the cursor on each row of the next section. */
  read(keyword: string, columns: readonly string[], onRow: () => void): void {
    const [found = "", countText = ""] = this.#cells;
    if (found.toUpperCase() !== keyword || this.#cells.length !== 2 || !/^\d+$/.test(countText))
      throw this.fault(`expected "${keyword} <count>", found ${this.#describeRow()}`);
    const headLine = this.line;
    this.#advance();
    if (this.#cells.join(" ").toLowerCase() !== columns.join(" "))
      throw this.fault(`expected the columns "${columns.join(" ")}", found ${this.#describeRow()}`);
    this.#columns = columns;

    let rows = 0;
    this.#advance();
    for (; this.#atRow(); rows++) {
      if (this.#cells.length !== columns.length)
        throw this.fault(`expected ${columns.length} values (${columns.join(" ")}), found ${this.#cells.length}`);
      onRow();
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

  #advance(): void {
    this.#cells = [];
    while (this.#cells.length === 0 && this.line < this.#lines.length) {
      const cells = this.#lines[this.line++].match(/\S+/g);
      if (cells && !cells[0].startsWith("#")) this.#cells = cells;
    }
  }
}

function readGraph(source: Source, builder: NetworkBuilder, note: Note): void {
  const rows = new Sections(source);
  const nodes: (Point & { line: number; label: string })[] = [];
  rows.read("NODES", ["label", "x", "y"], () => {
    const [x, y] = [1, 2].map((column) => parseNumber(rows.text(column)));
    // 0, 0 stands for a place that is not known.
    nodes.push({ line: rows.line, label: rows.text(0), x: x === 0 && y === 0 ? undefined : x, y });
  });
  const locations = locationsOf(nodes);
  const names = nodes.map(({ line, label }, at) => builder.addLabelled(line, label, String(at), locations[at]));

  const arcs: CircuitEntry[] = [];
  rows.read("EDGES", ["label", "src", "dest", "weight", "bw", "delay"], () => {
    const [a, b] = [names[rows.node(1, names.length)], names[rows.node(2, names.length)]];
    const [capacityMbps, delayMs] = [rows.number(4) / KBPS_PER_MBPS, rows.number(5) / US_PER_MS];
    arcs.push({ a, b, forward: { line: rows.line, capacityMbps, delayMs } });
  });
  rows.expectEnd();

  for (const circuit of paired(arcs)) builder.addCircuit(circuit);
  note("REPETITA bandwidths are taken as kbit/s and delays as microseconds; IGP weights are not used");
}

function readDemands(source: Source, builder: DemandBuilder, note: Note): void {
  const rows = new Sections(source);
  const nodeCount = builder.network.switches.length;
  rows.read("DEMANDS", ["label", "src", "dest", "bw"], () => {
    builder.add(rows.line, rows.node(1, nodeCount), rows.node(2, nodeCount), rows.number(3) / KBPS_PER_MBPS);
  });
  rows.expectEnd();
  note("REPETITA demands are taken as kbit/s");
}

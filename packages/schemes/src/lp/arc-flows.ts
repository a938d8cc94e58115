import type { Down } from "@sentinel/model";
import type { Graph } from "@sentinel/te";
import type { PeakProgram } from "./peak-program.ts";

/** Beside `HOP_COST`, so that length only breaks ties: it keeps the flows free of cycles and needless detours. */
export const PEAK_COST = 1e6;
export const HOP_COST = 1e-4;
const DUST = 1e-9;

/** Traffic from one switch that may split anywhere: a variable for each live link, in place of one for each path. */
export class ArcFlows {
  /** By switch: the row that holds what ends there. */
  readonly rows: number[];
  readonly #graph: Graph;
  readonly #source: number;
  readonly #unitMbps: number;
  /** By switch. */
  readonly #arcsInto: { link: number; column: number }[][];

  constructor(program: PeakProgram, graph: Graph, dead: Down, source: number, takenMbps?: Float64Array) {
    this.#graph = graph;
    this.#source = source;
    this.#unitMbps = program.unitMbps;
    this.rows = Array.from({ length: graph.switchCount }, (_, at) =>
      at === source ? program.addRow(-Infinity, Infinity) : program.addDemandRow(takenMbps?.[at] ?? 0),
    );
    this.#arcsInto = this.rows.map(() => []);
    graph.to.forEach((to, link) => {
      if (to === source || dead.links.includes(link)) return;
      const balance = [this.rows[to], 1] as const;
      const entries = [[link, 1] as const, balance, [this.rows[graph.from[link]], -1] as const];
      this.#arcsInto[to].push({ link, column: program.addColumn({ cost: HOP_COST, entries }) });
    });
  }

  /** Takes paths to `target` that carry `rateMbps` out of a solution. */
  take(values: Float64Array, target: number, rateMbps: number): { links: number[]; rateMbps: number }[] {
    const paths = [];
    for (let left = rateMbps / this.#unitMbps; left > DUST;) {
      const arcs = this.#fullestArcsTo(values, target);
      if (!arcs) break;
      const taken = Math.min(left, ...arcs.map(({ column }) => values[column]));
      for (const { column } of arcs) values[column] -= taken;
      left -= taken;
      paths.push({ links: arcs.map(({ link }) => link), rateMbps: taken * this.#unitMbps });
    }
    return paths;
  }

  /** Undefined if only rounding is left on the way. */
  #fullestArcsTo(values: Float64Array, target: number): { link: number; column: number }[] | undefined {
    const arcs = [];
    for (let at = target; at !== this.#source;) {
      const fullest = this.#arcsInto[at].reduce((a, b) => (values[b.column] > values[a.column] ? b : a));
      if (values[fullest.column] <= DUST || arcs.length > this.rows.length) return undefined;
      arcs.push(fullest);
      at = this.#graph.from[fullest.link];
    }
    return arcs.reverse();
  }
}

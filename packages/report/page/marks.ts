// What is wrong with a running network, which the dashboard's map shows over whatever else it shows.
import type { Point } from "../src/model.ts";
import { svg } from "./dom.ts";

/** Each has a sign of its own, so that colour is not all that tells them apart. */
const SIGNS = {
  down: "M-3.5 -3.5l7 7m0 -7l-7 7",
  drained: "M-2.3 -3.7v7.4m4.6 0v-7.4",
  miscabled: "M-4.3 -1.9h8.6m0 3.8h-8.6M2 -5l-4 10",
  unknown: "M-2.6 -2.2a2.6 2.6 0 1 1 2.6 2.6v0.8m0 3.2v0.1",
} as const;

export type CircuitMark = keyof typeof SIGNS;

export interface Marks {
  /** By name. */
  readonly circuits: ReadonlyMap<string, CircuitMark>;
  /** By name: what is wrong with the switch. */
  readonly switches: ReadonlyMap<string, string>;
  /** The names of the switches that have no path to the rest. */
  readonly cutOff: readonly string[];
}

export const NO_MARKS: Marks = { circuits: new Map(), switches: new Map(), cutOff: [] };

export function badge(mark: CircuitMark, { x, y }: Point): SVGGElement {
  const place = { class: `badge ${mark}`, transform: `translate(${x} ${y})` };
  return svg("g", place, svg("circle", { r: 9.5 }), svg("path", { d: SIGNS[mark] }));
}

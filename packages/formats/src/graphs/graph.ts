// What GraphML, GML, node-link JSON and DOT have in common: nodes and edges with named attributes.
import { didYouMean, quoted } from "@sentinel/model";
import { paired } from "../arcs.ts";
import { locationsOf, type Point } from "../locations.ts";
import type { CircuitEntry, NetworkBuilder } from "../network-builder.ts";
import { parseDelayMs, parseNumber, parseRateMbps } from "../quantities.ts";
import { riskKindOf, type RiskLabel } from "../risk-labels.ts";
import { faultAt, type Note } from "../source.ts";
import { tidyName } from "../tidy-name.ts";

/** By key in lower case. */
export type Attributes = ReadonlyMap<string, string>;

export interface GraphNode {
  readonly id: string;
  readonly line: number;
  readonly attributes: Attributes;
}

export interface GraphEdge {
  readonly source: string;
  readonly target: string;
  readonly isDirected: boolean;
  readonly line: number;
  readonly attributes: Attributes;
}

export interface AttributedGraph {
  readonly file: string;
  readonly name: string | undefined;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}

const CAPACITY_KEYS = ["capacity", "bandwidth", "bw", "speed"];
const BPS_PER_MBPS = 1e6;

function firstOf(attributes: Attributes, keys: readonly string[]): { key: string; text: string } | undefined {
  for (const key of keys) {
    const text = attributes.get(key)?.trim();
    if (text) return { key, text };
  }
  return undefined;
}

/** Returns the name of each node's switch, by its id. */
export function readGraph(graph: AttributedGraph, builder: NetworkBuilder, note: Note): Map<string, string> {
  const { file, nodes, edges } = graph;
  builder.name = tidyName(graph.name ?? "") || builder.name;
  const hasLatitudes = nodes.some(({ attributes }) => firstOf(attributes, ["latitude", "lat"]));
  const locations = locationsOf(nodes.map(pointOf), hasLatitudes || undefined);
  const names = new Map<string, string>();
  nodes.forEach(({ id, line, attributes }, position) => {
    if (names.has(id)) throw faultAt(file, line, `two nodes have the id ${quoted(id)}`);
    const label = tidyName(firstOf(attributes, ["label", "name"])?.text ?? "") || tidyName(id);
    if (label === "") throw faultAt(file, line, "this node has neither a label nor an id");
    const name = builder.addLabelled(line, label, tidyName(id), locations[position]);
    names.set(id, name);
    builder.addRisksOfSwitch(name, risksIn(attributes));
  });

  const circuits = edges.map((edge): CircuitEntry => {
    const { line, attributes, isDirected } = edge;
    const [a, b] = [edge.source, edge.target].map((id) => {
      const name = names.get(id);
      if (name !== undefined) return name;
      throw faultAt(file, line, `no node has the id ${quoted(id)}${didYouMean(id, names.keys())}`);
    });
    const capacityMbps = capacityOf(file, edge, note);
    const hint = capacityMbps === undefined ? hintFor(attributes) : undefined;
    const forward = { line, capacityMbps, delayMs: delayOf(file, edge, note), risks: risksIn(attributes), hint };
    return { a, b, forward, reverse: isDirected ? undefined : forward };
  });
  for (const circuit of paired(circuits)) builder.addCircuit(circuit);
  if (edges.some(({ isDirected }) => isDirected)) note("directed links were paired with their reverses into circuits");
  return names;
}

/** From `srlg`, the items of a list such as `srlg.0`, or their names, as in `srlg.0.name`. */
function risksIn(attributes: Attributes): RiskLabel[] {
  const labels: RiskLabel[] = [];
  for (const [key, text] of attributes) {
    const kind = riskKindOf(key.replace(/#\d+$/, "").replace(/(?:\.(?:\d+|id|name|value))+$/, ""));
    if (kind !== undefined) labels.push({ kind, text });
  }
  return labels;
}

function pointOf({ attributes }: GraphNode): Point {
  const number = (...keys: string[]): number | undefined => parseNumber(firstOf(attributes, keys)?.text ?? "");
  const [x, y] = (attributes.get("pos") ?? "").split(",").map((text) => parseNumber(text.replace("!", "").trim()));
  return {
    x: number("longitude", "lon", "lng", "x", "graphics.x", "pos.0") ?? x,
    y: number("latitude", "lat", "y", "graphics.y", "pos.1") ?? y,
  };
}

function capacityOf(file: string, { line, attributes }: GraphEdge, note: Note): number | undefined {
  const found = firstOf(attributes, ["linkspeedraw", ...CAPACITY_KEYS]);
  if (!found) return undefined;
  const { key, text } = found;
  const bare = parseNumber(text);
  if (bare !== undefined && key === "linkspeedraw") {
    note("capacities are from LinkSpeedRaw, in bit/s");
    return bare / BPS_PER_MBPS;
  }
  if (bare !== undefined) note(`values of "${key}" have no unit and are taken as Mbit/s`);
  const rate = parseRateMbps(text);
  if (rate === undefined)
    throw faultAt(file, line, `${key} must be a rate in bits such as 10 Gbps, not ${quoted(text)}`);
  return rate;
}

function delayOf(file: string, { line, attributes }: GraphEdge, note: Note): number | undefined {
  const found = firstOf(attributes, ["delay", "latency"]);
  if (!found) return undefined;
  const { key, text } = found;
  if (parseNumber(text) !== undefined) note(`values of "${key}" have no unit and are taken as milliseconds`);
  const delay = parseDelayMs(text);
  if (delay === undefined) throw faultAt(file, line, `${key} must be a time such as 1.5 ms, not ${quoted(text)}`);
  return delay;
}

/** A label is free text, such as "1-20Gbps" or "OC3, planned", so it is shown and never believed. */
function hintFor(attributes: Attributes): string | undefined {
  const misspelt = [...attributes.keys()].find((key) => key.length > 5 && didYouMean(key, ["capacity"]) !== "");
  if (misspelt !== undefined && misspelt !== "capacity") return `it has ${quoted(misspelt)} (did you mean "capacity"?)`;
  const label = firstOf(attributes, ["linklabel", "label"]);
  return label && `its label says ${quoted(label.text)}`;
}

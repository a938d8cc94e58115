// What GraphML, GML, node-link JSON and DOT have in common: nodes and edges with named attributes.
import { didYouMean, quoted } from "@sentinel/model";
import type { ListedLink, Way } from "../directions.ts";
import { locationsOf, type Point } from "../locations.ts";
import type { NetworkBuilder } from "../network-builder.ts";
import { parseNumber } from "../quantities.ts";
import { faultAt } from "../source.ts";
import { tidyName } from "../tidy-name.ts";
import { EdgeReader } from "./edges.ts";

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
  /** Unless its attributes say otherwise. */
  readonly way: Way | undefined;
  readonly line: number;
  readonly attributes: Attributes;
}

export interface AttributedGraph {
  readonly file: string;
  readonly attributes: Attributes;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  /** Of a bare capacity. Default Mbit/s. */
  readonly usualUnit?: string;
  /** It is from yEd, whose coordinates are never degrees, and run downwards. */
  readonly isDrawn?: boolean;
}

const firstOf = (attributes: Attributes, ...keys: string[]): string =>
  keys.map((key) => attributes.get(key)?.trim()).find((text) => text) ?? "";

/** Returns the name of each node's switch, by its id. */
export function readGraph(graph: AttributedGraph, builder: NetworkBuilder): Map<string, string> {
  const { file, nodes, edges, isDrawn = false } = graph;
  const reader = new EdgeReader(graph, builder.reading);
  builder.name = tidyName(firstOf(graph.attributes, "label", "name")) || builder.name;
  const hasLatitudes = nodes.some(({ attributes }) => firstOf(attributes, "latitude", "lat") !== "");
  const points = nodes.map((node) => pointOf(node, isDrawn));
  const locations = locationsOf(points, hasLatitudes || (isDrawn ? false : undefined));
  const names = new Map<string, string>();
  const outOfService = new Set<string>();
  nodes.forEach(({ id, line, attributes }, position) => {
    if (names.has(id)) throw faultAt(file, line, `two nodes have the id ${quoted(id)}`);
    const label = tidyName(firstOf(attributes, "label", "name", "labelgraphics.text")) || tidyName(id);
    if (label === "") throw faultAt(file, line, "this node has neither a label nor an id");
    const name = builder.addLabelled(line, label, tidyName(id), {
      location: locations[position],
      unavailability: reader.unavailabilityIn(attributes),
    });
    names.set(id, name);
    builder.addRisksOfSwitch(name, reader.risksIn(attributes));
    if (!reader.isInService(line, attributes, true)) outOfService.add(name);
  });

  const links = edges.flatMap((edge): ListedLink | [] => {
    const [a, b] = [edge.source, edge.target].map((id) => {
      const name = names.get(id);
      if (name !== undefined) return name;
      throw faultAt(file, edge.line, `no node has the id ${quoted(id)}${didYouMean(id, names.keys())}`);
    });
    if (outOfService.has(a) || outOfService.has(b) || !reader.isInService(edge.line, edge.attributes)) return [];
    const { forward, reverse } = reader.directionsOf(edge);
    const { aInterface, bInterface } = reader.interfacesOf(edge);
    const [unavailability, cost] = [reader.unavailabilityIn(edge.attributes), reader.costIn(edge.attributes)];
    return { a, b, way: reader.wayOf(edge), forward, reverse, aInterface, bInterface, unavailability, cost };
  });
  reader.statuses.noteLeftOut();
  builder.addLinks(links);
  return names;
}

function pointOf({ attributes }: GraphNode, isDrawn: boolean): Point {
  const number = (...keys: string[]): number | undefined => parseNumber(firstOf(attributes, ...keys));
  const [x, y] = (attributes.get("pos") ?? "").split(",").map((text) => parseNumber(text.replace("!", "").trim()));
  const drawnY = number("graphics.y");
  return {
    x: number("longitude", "lon", "lng", "x", "graphics.x", "pos.0") ?? x,
    y: number("latitude", "lat", "y") ?? (isDrawn && drawnY ? -drawnY : drawnY) ?? number("pos.1") ?? y,
  };
}

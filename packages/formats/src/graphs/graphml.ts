import { quoted } from "@sentinel/model";
import type { Way } from "../directions.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Source } from "../source.ts";
import { childrenOf, descend, type XmlElement } from "../xml.ts";
import { readGraph, type Attributes, type GraphEdge } from "./graph.ts";
import { readDrawing, withoutGroups } from "./yed.ts";

/** Those of nested graphs too, each with the direction that its graph gives to edges. */
function elementsIn(graph: XmlElement, name: string, outer = ""): { element: XmlElement; edgeDefault: string }[] {
  const edgeDefault = graph.attributes.edgedefault ?? outer;
  const found = [];
  for (const element of graph.children) {
    if (element.name === name) found.push({ element, edgeDefault });
    const inner = descend(element, "graph");
    if (inner) for (const each of elementsIn(inner, name, edgeDefault)) found.push(each);
  }
  return found;
}

export function openGraphml({ file }: Source, root: XmlElement): Contents {
  const graphs = childrenOf(root, "graph");
  if (graphs.length !== 1) throw faultAt(file, root.line, `expected one <graph>, found ${graphs.length}`);
  const [graph] = graphs;
  const [nodeElements, edgeElements] = [elementsIn(graph, "node"), elementsIn(graph, "edge")];
  const hyperedge = elementsIn(graph, "hyperedge").at(0);
  if (hyperedge) throw faultAt(file, hyperedge.element.line, "GraphML hyperedges are not read");

  // The ids of keys differ from file to file; only their names mean anything.
  const keys = childrenOf(root, "key").map((key) => ({
    id: key.attributes.id,
    name: (key.attributes["attr.name"] ?? key.attributes.id ?? "").trim().toLowerCase(),
    scope: key.attributes.for ?? "all",
    fallback: descend(key, "default")?.text,
  }));
  const names = new Map(keys.map(({ id, name }) => [id, name]));
  const withDefaults = keys.filter(({ fallback }) => fallback !== undefined);
  const dataOf = (element: XmlElement): { attributes: Attributes; drawn: Way | undefined } => {
    let drawn: Way | undefined;
    const attributes = new Map<string, string>();
    for (const { name, scope, fallback = "" } of withDefaults)
      if (scope === "all" || scope === element.name) attributes.set(name, fallback);
    for (const each of childrenOf(element, "data")) {
      const { attributes: data, text, line } = each;
      const name = names.get(data.key);
      if (name === undefined) throw faultAt(file, line, `no <key> has the id ${quoted(data.key ?? "")}`);
      if (text !== "" || name !== "label") attributes.set(name, text);
      if (each.children.length > 0) drawn = readDrawing(each, attributes) ?? drawn;
    }
    return { attributes, drawn };
  };
  const required = ({ name, line, attributes }: XmlElement, key: string): string => {
    const value = attributes[key];
    if (value === undefined) throw faultAt(file, line, `this <${name}> has no ${key}`);
    return value.trim();
  };

  const nodes = nodeElements.map(({ element }) => ({
    id: required(element, "id"),
    line: element.line,
    attributes: dataOf(element).attributes,
  }));
  const edges = edgeElements.map(({ element, edgeDefault }): GraphEdge => {
    const { attributes, drawn } = dataOf(element);
    const isDirected = /^(true|1|directed)$/i.test(element.attributes.directed ?? edgeDefault);
    const [source, target] = [required(element, "source"), required(element, "target")];
    return { source, target, way: drawn ?? (isDirected ? "forward" : "undirected"), line: element.line, attributes };
  });
  const groups = nodeElements.filter(
    ({ element }) => descend(element, "graph") ?? element.attributes["yfiles.foldertype"],
  );
  const isDrawn = nodes.some(({ attributes }) => attributes.has("graphics.x"));
  const attributes = new Map([...dataOf(root).attributes, ...dataOf(graph).attributes]);
  const whole = { file, attributes, nodes, edges, isDrawn };
  const flat = withoutGroups(whole, new Set(groups.map(({ element }) => required(element, "id"))));
  return { format: "graphml", network: (builder) => readGraph(flat, builder) };
}

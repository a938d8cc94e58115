import { quoted } from "@sentinel/model";
import type { Contents } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { childrenOf, descend, type XmlElement } from "../xml.ts";
import { readGraph, type Attributes, type GraphEdge } from "./graph.ts";

export function openGraphml({ file }: Source, root: XmlElement, note: Note): Contents {
  const graphs = childrenOf(root, "graph");
  if (graphs.length !== 1) throw faultAt(file, root.line, `expected one <graph>, found ${graphs.length}`);
  const [graph] = graphs;
  const [nodeElements, edgeElements] = [childrenOf(graph, "node"), childrenOf(graph, "edge")];
  const unsupported = descend(graph, "hyperedge") ?? nodeElements.flatMap((node) => childrenOf(node, "graph")).at(0);
  if (unsupported) throw faultAt(file, unsupported.line, "GraphML hyperedges and nested graphs are not read");

  // The ids of keys differ from file to file; only their names mean anything.
  const keys = childrenOf(root, "key").map((key) => ({
    id: key.attributes.id,
    name: (key.attributes["attr.name"] ?? key.attributes.id ?? "").trim().toLowerCase(),
    scope: key.attributes.for ?? "all",
    fallback: descend(key, "default")?.text,
  }));
  const names = new Map(keys.map(({ id, name }) => [id, name]));
  const withDefaults = keys.filter(({ fallback }) => fallback !== undefined);
  const attributesOf = (element: XmlElement): Attributes => {
    const attributes = new Map<string, string>();
    for (const { name, scope, fallback = "" } of withDefaults)
      if (scope === "all" || scope === element.name) attributes.set(name, fallback);
    for (const { attributes: data, text, line } of childrenOf(element, "data")) {
      const name = names.get(data.key);
      if (name === undefined) throw faultAt(file, line, `no <key> has the id ${quoted(data.key ?? "")}`);
      attributes.set(name, text);
    }
    return attributes;
  };
  const required = ({ name, line, attributes }: XmlElement, key: string): string => {
    const value = attributes[key];
    if (value === undefined) throw faultAt(file, line, `this <${name}> has no ${key}`);
    return value.trim();
  };

  const nodes = nodeElements.map((node) => ({
    id: required(node, "id"),
    line: node.line,
    attributes: attributesOf(node),
  }));
  const edges = edgeElements.map((edge): GraphEdge => ({
    source: required(edge, "source"),
    target: required(edge, "target"),
    isDirected: /^(true|1|directed)$/i.test(edge.attributes.directed ?? graph.attributes.edgedefault ?? ""),
    line: edge.line,
    attributes: attributesOf(edge),
  }));
  const own = attributesOf(graph);
  const name = own.get("label") ?? own.get("name");
  return { format: "graphml", network: (builder) => readGraph({ file, name, nodes, edges }, builder, note) };
}

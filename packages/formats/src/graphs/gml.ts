// The Graph Modelling Language (M. Himsolt), as the Topology Zoo, NetworkX and yEd write it.
import { quoted } from "@sentinel/model";
import { decodeHTMLStrict } from "entities";
import type { Way } from "../directions.ts";
import { checkDepth, checkRoomToParse } from "../limits.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Source } from "../source.ts";
import { tokensOf } from "../tokens.ts";
import { readGraph, type Attributes } from "./graph.ts";
import { attributesOf, entriesIn, entriesNamed, type Entry } from "./tree.ts";
import { wayOfArrows, withoutGroups } from "./yed.ts";

const ARROWS = new Map<string | undefined, Way>([
  ["none", "undirected"],
  ["first", "backward"],
  ["last", "forward"],
  ["both", "both"],
]);
const TOKEN = /#.*|"[^"]*"?|[[\]]|[^\s"[\]]+/g;

export function parseGml({ file, text }: Source): Entry[] {
  const open: { line: number; entries: Entry[] }[] = [{ line: 1, entries: [] }];
  let key: { token: string; line: number } | undefined;
  for (const { token, line } of tokensOf(text, TOKEN)) {
    if (!key) {
      if (token === "]" && open.length > 1) open.pop();
      else if (/^[a-z_]\w*$/i.test(token)) key = { token, line };
      else throw faultAt(file, line, `not valid GML: expected a key, found ${quoted(token)}`);
      continue;
    }
    if (token === "]") break;
    const isText = token.startsWith('"');
    if (isText && (token.length < 2 || !token.endsWith('"')))
      throw faultAt(file, line, "not valid GML: a quote is not closed");
    const value = token === "[" ? [] : isText ? decodeHTMLStrict(token.slice(1, -1)) : token;
    open[open.length - 1].entries.push({ key: key.token, line: key.line, value });
    if (typeof value === "object") checkDepth(file, line, open.push({ line, entries: value }) - 1);
    key = undefined;
  }
  if (key) throw faultAt(file, key.line, `not valid GML: ${quoted(key.token)} has no value`);
  if (open.length > 1)
    throw faultAt(file, open[open.length - 1].line, 'not valid GML: this "[" is not closed; is the file cut short?');
  return open[0].entries;
}

export function openGml(source: Source): Contents {
  checkRoomToParse(source, 60);
  const { file } = source;
  const top = parseGml(source);
  const graphs = entriesNamed(top, "graph");
  if (graphs.length !== 1) throw faultAt(file, graphs.at(1)?.line ?? 1, `expected one graph, found ${graphs.length}`);
  const own = attributesOf(graphs[0]);

  const listOf = (kind: string): { line: number; attributes: Attributes; required: (key: string) => string }[] =>
    entriesNamed(entriesIn(graphs[0]), kind).map((entry) => {
      const attributes = attributesOf(entry);
      const required = (key: string): string => {
        const value = attributes.get(key);
        if (value === undefined) throw faultAt(file, entry.line, `this ${kind} has no ${key}`);
        return value;
      };
      return { line: entry.line, attributes, required };
    });
  const isDrawn = entriesNamed(top, "creator").some(({ value }) => value === "yFiles");
  const wayOf = (attributes: Attributes): Way => {
    const [atSource, atTarget] = ["source", "target"].map((end) => attributes.get(`graphics.${end}arrow`));
    const drawn = isDrawn || atSource || atTarget ? wayOfArrows(atSource, atTarget) : undefined;
    return (
      ARROWS.get(attributes.get("graphics.arrow")) ?? drawn ?? (own.get("directed") === "1" ? "forward" : "undirected")
    );
  };
  const all = listOf("node").map(({ required, ...node }) => ({ ...node, id: required("id") }));
  const groups = new Set(all.filter(({ attributes }) => attributes.get("isgroup") === "1").map(({ id }) => id));
  const edges = listOf("edge").map(({ required, ...edge }) => ({
    ...edge,
    source: required("source"),
    target: required("target"),
    way: wayOf(edge.attributes),
  }));
  const graph = withoutGroups({ file, attributes: own, nodes: all, edges, isDrawn }, groups);
  return { format: "gml", network: (builder) => readGraph(graph, builder) };
}

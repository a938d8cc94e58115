// What `node_link_data` of NetworkX writes.
import { didYouMean, quoted } from "@sentinel/model";
import { printParseErrorCode, visit } from "jsonc-parser";
import type { DemandBuilder } from "../demand-builder.ts";
import { checkDepth, checkRoomToParse } from "../limits.ts";
import { parseRateMbps } from "../quantities.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { readGraph, type GraphEdge } from "./graph.ts";
import { attributesOf, entriesIn, entriesNamed, type Entry } from "./tree.ts";

/** Python writes these although JSON has no such values. Each stands for a value that is not known. */
const NOT_FINITE = /(?<=[:,[]\s{0,80})(?:NaN|-?Infinity)(?=\s*[,\]}])/g;

function parseJson(source: Source): Entry[] {
  const text = source.text.replace(NOT_FINITE, "null");
  const open: Entry[][] = [[]];
  let key: string | undefined;
  const add = (line: number, value: Entry["value"]): void => {
    const siblings = open[open.length - 1];
    siblings.push({ key: key ?? String(siblings.length), line: line + 1, value });
    key = undefined;
    if (typeof value === "object") checkDepth(source.file, line + 1, open.push(value) - 1);
  };
  const begin = (_offset: number, _length: number, line: number): void => add(line, []);
  const end = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (name) => void (key = name),
      onLiteralValue: (value: unknown, offset, length, line) =>
        add(line, typeof value === "string" ? value : value === null ? "" : text.slice(offset, offset + length)),
      onError: (code, _offset, _length, line) => {
        const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
        throw faultAt(source.file, line + 1, `not valid JSON: ${cause.toLowerCase()}`);
      },
    },
    { allowTrailingComma: true },
  );
  return entriesIn(open[0][0]);
}

/** A node may be any value, such as the pair that NetworkX uses in a grid. */
const idOf = ({ value }: Entry): string => (typeof value === "string" ? value : value.map(idOf).join());

export function openNodeLink(source: Source, note: Note): Contents {
  checkRoomToParse(source, 40);
  const { file } = source;
  const top = parseJson(source);
  const part = (key: string, within = top): Entry | undefined => entriesNamed(within, key).at(0);
  const links = part("links") ?? part("edges");
  if (!links) {
    const near = top.find(({ key }) => didYouMean(key, ["links", "edges"]) !== "" && key !== "nodes");
    const hint = near ? `, but ${quoted(near.key)}${didYouMean(near.key, ["links", "edges"])}` : "";
    throw faultAt(file, near?.line ?? 1, `there are "nodes" but neither "links" nor "edges"${hint}`);
  }

  // With no ids, links refer to nodes by position.
  const nodes = entriesIn(part("nodes")).map((node) => ({
    id: idOf(part("id", entriesIn(node)) ?? (typeof node.value === "string" ? node : { ...node, value: node.key })),
    line: node.line,
    attributes: attributesOf(node),
  }));
  const isDirected = part("directed")?.value === "true";
  const edges = entriesIn(links).map((link): GraphEdge => {
    const [source, target] = ["source", "target"].map((key) => {
      const end = part(key, entriesIn(link));
      if (!end) throw faultAt(file, link.line, `this link has no "${key}"`);
      return idOf(end);
    });
    return { source, target, isDirected, line: link.line, attributes: attributesOf(link) };
  });

  const own = part("graph");
  const graph = { file, name: attributesOf(own).get("name"), nodes, edges };
  const matrix = entriesIn(part("demands", entriesIn(own)));
  // Until the network is read from this file, its labels are all that an id can stand for.
  let names = new Map(nodes.map(({ id, attributes }) => [id, attributes.get("label") ?? attributes.get("name") ?? id]));
  return {
    format: "node-link",
    network: (builder) => void (names = readGraph(graph, builder, note)),
    demands: matrix.length > 0 ? (builder) => readDemands(file, matrix, names, builder, note) : undefined,
  };
}

/** As TopoHub has them: by the id of the ingress, then by that of the egress. */
function readDemands(
  file: string,
  matrix: readonly Entry[],
  names: ReadonlyMap<string, string>,
  builder: DemandBuilder,
  note: Note,
): void {
  const locate = ({ key, line }: Entry): number => builder.locate(line, names.get(key) ?? key);
  for (const row of matrix) {
    if (typeof row.value === "string") throw faultAt(file, row.line, "demands must be by source, then by target");
    for (const cell of row.value) {
      const rate = parseRateMbps(idOf(cell));
      if (rate === undefined) throw faultAt(file, cell.line, `a demand must be a rate, not ${quoted(idOf(cell))}`);
      builder.add(cell.line, locate(row), locate(cell), rate);
    }
  }
  note("demands with no unit are taken as Mbit/s");
}

// What `node_link_data` of NetworkX writes, and the like of it from D3 and scripts.
import { didYouMean, quoted } from "@sentinel/model";
import { demandRows } from "../csv/demands.ts";
import type { DemandBuilder } from "../demand-builder.ts";
import { isMissing } from "../quantities.ts";
import type { Contents } from "../reader.ts";
import type { Reading } from "../reading.ts";
import { faultAt, type Source } from "../source.ts";
import { readGraph, type GraphEdge, type GraphNode } from "./graph.ts";
import { parseJson } from "./json.ts";
import { tableOfRecords } from "./records.ts";
import { attributesOf, entriesIn, entryAt, textOf, type Entry } from "./tree.ts";
import { unitOfGraph } from "./units.ts";

const labelOf = ({ id, attributes }: GraphNode): string => attributes.get("label") ?? attributes.get("name") ?? id;

/** With no ids, links refer to nodes by position, or by name. Names win where positions do not fit, or are in quotes. */
function nodesIn(list: Entry | undefined, ends: readonly Entry[]): GraphNode[] {
  const nodes = entriesIn(list).map((node) => ({
    id: textOf(entryAt(node, "id") ?? (typeof node.value === "string" ? node : { ...node, value: node.key })),
    line: node.line,
    attributes: attributesOf(node),
  }));
  const matches = (keys: ReadonlySet<string>): number => ends.filter((end) => keys.has(textOf(end))).length;
  const byId = matches(new Set(nodes.map(({ id }) => id)));
  const isQuoted = ends.every(({ isText }) => isText) && !entriesIn(list).some((node) => entryAt(node, "id"));
  if (byId === ends.length && !isQuoted) return nodes;
  const labels = new Set(nodes.map(labelOf));
  const isByName = labels.size === nodes.length && matches(labels) + Number(isQuoted) > byId;
  return isByName ? nodes.map((node) => ({ ...node, id: labelOf(node) })) : nodes;
}

export function openNodeLink(source: Source, reading: Reading): Contents {
  const { file } = source;
  const root = parseJson(source);
  const links = entryAt(root, "links") ?? entryAt(root, "edges");
  if (!links) {
    const near = entriesIn(root).find(({ key }) => didYouMean(key, ["links", "edges"]) !== "" && key !== "nodes");
    const hint = near ? `, but ${quoted(near.key)}${didYouMean(near.key, ["links", "edges"])}` : "";
    throw faultAt(file, near?.line ?? 1, `there are "nodes" but neither "links" nor "edges"${hint}`);
  }

  const attributes = new Map([...attributesOf(root), ...attributesOf(entryAt(root, "graph"))]);
  const directed = attributes.get("directed");
  const way = directed === undefined ? undefined : /^(?:true|1)$/i.test(directed) ? "forward" : "undirected";
  const ends: Entry[] = [];
  const edges = entriesIn(links).map((link): GraphEdge => {
    const [source, target] = ["source", "target"].map((key) => {
      const role = key === "source" ? "from" : "to";
      const end = entryAt(link, key) ?? entriesIn(link).find((each) => reading.headings.of(each.key).role === role);
      if (!end) throw faultAt(file, link.line, `this link has no "${key}"`);
      // D3 puts the node itself in the place of its id.
      ends.push(entryAt(end, "id") ?? entryAt(end, "name") ?? end);
      return textOf(ends[ends.length - 1]);
    });
    return { source, target, way, line: link.line, attributes: attributesOf(link) };
  });
  const nodes = nodesIn(entryAt(root, "nodes"), ends);

  // Until the network is read from this file, its labels are all that an id can stand for.
  let names = new Map(nodes.map((node) => [node.id, labelOf(node)]));
  const nameOf = (id: string): string => names.get(id) ?? id;
  const unit = unitOfGraph(attributes, "demand");
  const demands = entryAt(root, "graph", "demands") ?? entryAt(root, "demands");
  const contents: Contents = {
    format: "node-link",
    network: (builder) => void (names = readGraph({ file, attributes, nodes, edges }, builder)),
  };
  if (!demands || entriesIn(demands).length === 0) return contents;
  if (!entriesIn(entriesIn(demands)[0]).some(({ key }) => key.length > 1 && reading.headings.of(key).role === "from"))
    return { ...contents, demands: (builder) => readMatrix(file, demands, nameOf, unit, builder) };
  return {
    ...contents,
    withNetwork: ({ network }) =>
      Promise.resolve({ ...contents, ...demandRows(tableOfRecords(file, demands, reading, unit, nameOf), network) }),
  };
}

/** As TopoHub has them: by the id of the ingress, then by that of the egress. */
function readMatrix(
  file: string,
  matrix: Entry,
  nameOf: (id: string) => string,
  stated: string | undefined,
  builder: DemandBuilder,
): void {
  const locate = ({ key, line }: Entry): number => builder.locate(line, nameOf(key));
  const rateOf = builder.reading.demands.reader({
    where: `the demands of ${file}`,
    stated,
    fault: (cause) => faultAt(file, matrix.line, cause),
  });
  for (const row of entriesIn(matrix)) {
    if (typeof row.value === "string") throw faultAt(file, row.line, "demands must be by source, then by target");
    for (const cell of row.value) {
      const rate = rateOf(textOf(cell));
      if (rate !== undefined) builder.add(cell.line, locate(row), locate(cell), rate);
      else if (isMissing(textOf(cell))) builder.addMissing(locate(row), locate(cell));
      else throw faultAt(file, cell.line, `a demand must be a rate, not ${quoted(textOf(cell))}`);
    }
  }
}

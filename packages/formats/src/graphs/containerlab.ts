// The topology files of containerlab, whose links are cables between named interfaces.
import { quoted } from "@sentinel/model";
import type { Contents } from "../reader.ts";
import type { Note } from "../source.ts";
import { faultAt } from "../source.ts";
import { readGraph, type GraphEdge } from "./graph.ts";
import { attributesOf, entriesIn, entryAt, type Entry } from "./tree.ts";

/** Ends that are on the machine that runs the lab. */
const OUTSIDE = ["host", "mgmt-net", "macvlan"];

export function openContainerlab(file: string, root: Entry, note: Note): Contents {
  const nodes = entriesIn(entryAt(root, "topology", "nodes")).map(({ key, line }) => ({
    id: key,
    line,
    attributes: new Map(),
  }));
  const ids = new Set(nodes.map(({ id }) => id));
  const endOf = (end: Entry): { node: string; name: string } => {
    const own = attributesOf(end);
    const [, node = own.get("node"), name = own.get("interface")] =
      (typeof end.value === "string" && /^([^:]+):(.+)$/.exec(end.value)) || [];
    if (node && name) return { node: node.trim(), name: name.trim() };
    throw faultAt(
      file,
      end.line,
      `an endpoint must be NODE:INTERFACE${typeof end.value === "string" ? `, not ${quoted(end.value)}` : ""}`,
    );
  };

  const links = entriesIn(entryAt(root, "topology", "links"));
  const edges = links.flatMap((link): GraphEdge | [] => {
    if (entryAt(link, "endpoint")) return [];
    const ends = entriesIn(entryAt(link, "endpoints")).map(endOf);
    if (ends.length !== 2) throw faultAt(file, link.line, `a link needs two "endpoints", not ${ends.length}`);
    if (ends.some(({ node }) => OUTSIDE.includes(node) && !ids.has(node))) return [];
    const [a, b] = ends;
    const attributes = new Map([...attributesOf(link), ["source interface", a.name], ["target interface", b.name]]);
    return { source: a.node, target: b.node, way: "both", line: link.line, attributes };
  });
  if (edges.length < links.length) note(`links that leave the lab, left out: ${links.length - edges.length}`);
  const own = attributesOf({ ...root, value: entriesIn(root).filter(({ key }) => key !== "topology") });
  return {
    format: "containerlab",
    network: (builder) => void readGraph({ file, attributes: own, nodes, edges }, builder),
  };
}

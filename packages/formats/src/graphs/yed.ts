// What yEd keeps in the drawing of a node or an edge, and not in its attributes.
import type { Way } from "../directions.ts";
import { parseNumber } from "../quantities.ts";
import { faultAt } from "../source.ts";
import type { XmlElement } from "../xml.ts";
import type { AttributedGraph } from "./graph.ts";

/** yEd calls every graph directed, so only the arrowheads tell. */
export function wayOfArrows(atSource = "none", atTarget = "none"): Way {
  if (atSource === "none") return atTarget === "none" ? "undirected" : "forward";
  return atTarget === "none" ? "backward" : "both";
}

/** A group is a frame round some nodes, and no switch. */
export function withoutGroups(graph: AttributedGraph, groups: ReadonlySet<string>): AttributedGraph {
  const loose = graph.edges.find(({ source, target }) => groups.has(source) || groups.has(target));
  if (loose) throw faultAt(graph.file, loose.line, "this edge ends at a group; draw it to one of the nodes inside");
  return { ...graph, nodes: graph.nodes.filter(({ id }) => !groups.has(id)) };
}

function* within(element: XmlElement): Generator<XmlElement> {
  for (const child of element.children) {
    yield child;
    yield* within(child);
  }
}

/** Adds the label and the place in a GraphML `<data>` to `attributes`, unless they are there. Gives its arrows' way. */
export function readDrawing(data: XmlElement, attributes: Map<string, string>): Way | undefined {
  let way: Way | undefined;
  for (const { name, text, attributes: own } of within(data)) {
    const label = /^(?:nodelabel|edgelabel|label|label\.text)$/.test(name) ? (own.Text ?? text).trim() : "";
    if (label !== "" && !attributes.get("label")) attributes.set("label", label);
    if (name === "arrows") way = wayOfArrows(own.source, own.target);
    if (name !== "geometry") continue;
    const [x, y, width = 0, height = 0] = [own.x, own.y, own.width, own.height].map((each) => parseNumber(each ?? ""));
    if (x === undefined || y === undefined) continue;
    attributes.set("graphics.x", String(x + width / 2)).set("graphics.y", String(y + height / 2));
  }
  return way;
}

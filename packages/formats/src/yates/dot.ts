// Graphviz DOT as YATES uses it (P. Kumar et al., SOSR 2018): nodes are switches unless they have type=host.
import { quoted } from "@sentinel/model";
import { parse, type ClusterStatementASTNode, type EdgeASTNode, type GraphASTNode } from "@ts-graphviz/ast";
import { readGraph, type GraphEdge, type GraphNode } from "../graphs/graph.ts";
import { checkDepth, checkMemory, checkRoomToParse } from "../limits.ts";
import type { Contents } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";
import { tidyName } from "../tidy-name.ts";
import { tokensOf } from "../tokens.ts";

const BRACES = /"(?:[^"\\]+|\\[^])*"?|#.*|\/\/.*|[{}]/g;
const BYTES_PER_EDGE = 2000;

type Values = Map<string, string>;

function parseDot(source: Source): GraphASTNode {
  const { file, text } = source;
  checkRoomToParse(source, 160);
  let depth = 0;
  for (const { token, line } of tokensOf(text, BRACES))
    checkDepth(file, line, (depth += token === "{" ? 1 : token === "}" ? -1 : 0));
  try {
    // The library's own caps are far below the limits here.
    const graph = parse(text, { maxASTNodes: 0, maxInputSize: 0 }).children.find((each) => each.type === "Graph");
    if (graph) return graph;
  } catch (error) {
    const { cause } = error as { cause?: { found?: string | null; location?: { start: { line: number } } } };
    const found = cause?.found ? `unexpected ${quoted(cause.found)}` : "it is cut short, or cannot be parsed";
    throw faultAt(file, cause?.location?.start.line ?? 1, `not valid DOT: ${found}`);
  }
  throw faultAt(file, 1, "not valid DOT: there is no graph");
}

function valuesOf(defaults: Values, statements: readonly ClusterStatementASTNode[]): Values {
  const values = new Map(defaults);
  for (const each of statements)
    if (each.type === "Attribute") values.set(each.key.value.toLowerCase(), each.value.value);
  return values;
}

/** Unless its `dir` says otherwise. An arrow with no head is a plain line. */
const wayOf = (isDirected: boolean, values: Values): GraphEdge["way"] =>
  isDirected && values.get("arrowhead") !== "none" ? "forward" : "undirected";

/** Follows the statements as Graphviz does: defaults hold to the end of their subgraph, and nodes appear on first use. */
class Statements {
  readonly nodes = new Map<string, GraphNode & { attributes: Values }>();
  readonly edges = new Map<string, GraphEdge>();
  /** Of the graph itself. */
  readonly attributes: Values;
  readonly #file: string;
  readonly #graph: GraphASTNode;

  constructor(file: string, graph: GraphASTNode) {
    this.#file = file;
    this.#graph = graph;
    this.#follow(graph.children, new Map(), new Map());
    const lists = graph.children.flatMap((each) =>
      each.type === "AttributeList" && each.kind === "Graph" ? each.children : [],
    );
    this.attributes = valuesOf(new Map(), [...graph.children, ...lists]);
  }

  #follow(statements: readonly ClusterStatementASTNode[], forNodes: Values, forEdges: Values): void {
    for (const statement of statements) {
      const line = statement.location?.start.line ?? 1;
      if (statement.type === "Subgraph") this.#follow(statement.children, forNodes, forEdges);
      if (statement.type === "AttributeList" && statement.kind === "Node")
        forNodes = valuesOf(forNodes, statement.children);
      if (statement.type === "AttributeList" && statement.kind === "Edge")
        forEdges = valuesOf(forEdges, statement.children);
      if (statement.type === "Edge") this.#addEdges(statement, line, forNodes, valuesOf(forEdges, statement.children));
      if (statement.type === "Node") {
        const node = this.#node(statement.id.value, line, forNodes);
        node.attributes = valuesOf(node.attributes, statement.children);
      }
    }
  }

  #node(id: string, line: number, attributes: Values): GraphNode & { attributes: Values } {
    const node = this.nodes.get(id) ?? { id, line, attributes };
    this.nodes.set(id, node);
    return node;
  }

  #addEdges({ targets }: EdgeASTNode, line: number, forNodes: Values, values: Values): void {
    const { strict, directed: isDirected } = this.#graph;
    const groups = targets.map((each) =>
      (each.type === "NodeRef" ? [each] : each.children).map(({ id }) => this.#node(id.value, line, forNodes).id),
    );
    groups.slice(1).forEach((heads, step) => {
      // Two groups stand for every link between them, so a short line can mean millions.
      const bytes = (this.edges.size + groups[step].length * heads.length) * BYTES_PER_EDGE;
      if (heads.length > 1 || groups[step].length > 1)
        checkMemory(`${this.#file}:${line}: this`, bytes, "use fewer links");
      for (const source of groups[step])
        for (const target of heads) {
          // A strict graph has no parallel edges: a second mention adds to the first.
          const key = strict
            ? JSON.stringify(isDirected ? [source, target] : [source, target].sort())
            : `${this.edges.size}`;
          const earlier = this.edges.get(key);
          const attributes = earlier ? new Map([...earlier.attributes, ...values]) : values;
          this.edges.set(key, { source, target, line, ...earlier, attributes, way: wayOf(isDirected, attributes) });
        }
    });
  }
}

export function openDot(source: Source, note: Note): Contents {
  const { file } = source;
  const statements = new Statements(file, parseDot(source));
  const isHost = (id: string): boolean => statements.nodes.get(id)?.attributes.get("type")?.toLowerCase() === "host";
  const [allNodes, allEdges] = [[...statements.nodes.values()], [...statements.edges.values()]];

  const hosts = new Map<string, string | Error>();
  for (const { source: a, target: b, line } of allEdges) {
    if (isHost(a) === isHost(b)) continue;
    const [host, at] = (isHost(a) ? [a, b] : [b, a]).map(tidyName);
    const earlier = hosts.get(host) ?? at;
    const cause = `host ${quoted(host)} is on two switches, so its traffic has no one ingress; name one of them in its place, in a file for --hosts`;
    if (typeof earlier === "string") hosts.set(host, earlier === at ? at : faultAt(file, line, cause));
  }

  // In DOT a node's id is its name, and its label only what a drawing shows.
  const nodes = allNodes
    .filter(({ id }) => !isHost(id))
    .map((node) => ({ ...node, attributes: new Map([...node.attributes, ["label", node.id]]) }));
  const edges = allEdges.filter((edge) => !isHost(edge.source) && !isHost(edge.target));
  return {
    format: "yates",
    hosts: hosts.size > 0 ? hosts : undefined,
    network: (builder) => {
      const attributes = new Map([...statements.attributes].filter(([key]) => key !== "label" && key !== "name"));
      readGraph({ file, attributes, nodes, edges }, builder);
      const hostCount = allNodes.length - nodes.length;
      if (hostCount > 0)
        note(`hosts, left out with their links and counted as their switches in a matrix: ${hostCount}`);
      if (edges.some(({ attributes }) => attributes.has("src_port")))
        note("YATES ports, addresses and costs are not used");
    },
  };
}

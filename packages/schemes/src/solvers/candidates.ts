import { sum, type Circuit } from "@sentinel/model";
import { PathTree, type Graph } from "@sentinel/te";

export type Path = readonly number[];

/** The shortest simple paths of a network with one circuit down, by Yen's algorithm. */
export class Candidates {
  readonly #graph: Graph;
  readonly #tree: PathTree;
  readonly #dead: Circuit;
  readonly #count: number;
  readonly #known = new Map<string, Path[]>();

  constructor(graph: Graph, dead: Circuit, count: number) {
    this.#graph = graph;
    this.#tree = new PathTree(graph);
    this.#dead = dead;
    this.#count = count;
  }

  /** Shortest first. They keep off the switch `avoided`, unless that leaves none. */
  between(from: number, to: number, avoided?: number): Path[] {
    const key = [from, to, avoided].join();
    const paths = this.#known.get(key) ?? this.#search(from, to, avoided === from ? undefined : avoided);
    this.#known.set(key, paths);
    return paths.length === 0 && avoided !== undefined ? this.between(from, to) : paths;
  }

  #search(from: number, to: number, avoided: number | undefined): Path[] {
    const graph = this.#graph;
    const open = graph.length.slice();
    graph.closeCircuits(this.#dead.links, open);
    if (avoided !== undefined) this.#closeSwitch(avoided, open);

    const found: Path[] = [];
    const waiting: { path: Path; length: number; forksAt: number }[] = [];
    const offer = (root: Path, at: number, cost: Float64Array): void => {
      this.#tree.grow(at, cost);
      if (!this.#tree.reaches(to)) return;
      const path = [...root, ...this.#tree.linksTo(to)];
      waiting.push({ path, length: sum(path.map((link) => graph.length[link])), forksAt: root.length });
    };

    offer([], from, open);
    for (let next = waiting.shift(); next; next = waiting.sort((a, b) => a.length - b.length).shift()) {
      const { path, forksAt } = next;
      if (found.push(path) === this.#count) break;
      const cost = open.slice();
      path.forEach((link, hop) => {
        // Forks before that were offered with the path that this one came from (Lawler).
        if (hop >= forksAt) {
          const root = path.slice(0, hop);
          for (const other of found) if (root.every((each, at) => other[at] === each)) cost[other[hop]] = Infinity;
          offer(root, graph.from[link], cost);
        }
        this.#closeSwitch(graph.from[link], cost);
      });
    }
    return found;
  }

  #closeSwitch(at: number, cost: Float64Array): void {
    const { outStart, outLinks } = this.#graph;
    for (let slot = outStart[at]; slot < outStart[at + 1]; slot++) cost[outLinks[slot]] = Infinity;
  }
}

import type { Graph } from "../graph.ts";

export const NONE = -1;
/** In `onwardLinks`: more than one link continues this one. */
const FORK = -2;

/** By link: the only link that continues it without turning back, NONE at a dead end, or FORK. */
function onwardLinks({ from, to, outStart, outLinks }: Graph): Int32Array {
  return to.map((at, link) => {
    let onward = NONE;
    for (let slot = outStart[at]; slot < outStart[at + 1] && onward !== FORK; slot++)
      if (to[outLinks[slot]] !== from[link]) onward = onward === NONE ? outLinks[slot] : FORK;
    return onward;
  });
}

/**
 * The cheapest paths from one switch to all others. Reused without allocating.
 *
 * The search corrects labels from a queue (Bellman, Ford and Moore). A WAN is sparse and most of its links cost about
 * the same, so few switches are visited twice, and that is cheaper than keeping Dijkstra's heap. Only forks are
 * queued: a chain of switches is followed at once.
 */
export class PathTree {
  /** Infinity where no path leads. */
  readonly distance: Float64Array;
  /** The last link of the path to each switch. */
  readonly lastLink: Int32Array;
  private readonly graph: Graph;
  private readonly onward: Int32Array;
  /** A ring whose size is a power of two. */
  private readonly queue: Int32Array;
  private readonly isQueued: Uint8Array;

  constructor(graph: Graph) {
    this.graph = graph;
    this.distance = new Float64Array(graph.switchCount);
    this.lastLink = new Int32Array(graph.switchCount);
    this.onward = onwardLinks(graph);
    this.queue = new Int32Array(2 ** (32 - Math.clz32(graph.switchCount)));
    this.isQueued = new Uint8Array(graph.switchCount);
  }

  /** No cost may be negative, and a link of infinite cost is down. No path touches the switch `avoided`. */
  grow(root: number, cost: Float64Array, avoided = NONE): void {
    const { distance, lastLink, queue, isQueued, onward } = this;
    const { outStart, outLinks, to } = this.graph;
    const wrap = queue.length - 1;
    for (let at = 0; at < distance.length; at++) distance[at] = Infinity;
    if (avoided !== NONE) distance[avoided] = -Infinity;
    distance[root] = 0;
    lastLink[root] = NONE;
    queue[0] = root;

    for (let head = 0, tail = 1; head !== tail; head = (head + 1) & wrap) {
      const at = queue[head];
      isQueued[at] = 0;
      for (let slot = outStart[at], end = outStart[at + 1]; slot < end; slot++) {
        let link = outLinks[slot];
        let offered = distance[at];
        let next: number;
        do {
          next = to[link];
          offered += cost[link];
          if (!(offered < distance[next])) break;
          distance[next] = offered;
          lastLink[next] = link;
          link = onward[link];
        } while (link >= 0);
        if (link !== FORK || isQueued[next] === 1) continue;
        isQueued[next] = 1;
        queue[tail] = next;
        tail = (tail + 1) & wrap;
      }
    }
    if (avoided !== NONE) distance[avoided] = Infinity;
  }

  reaches(target: number): boolean {
    return this.distance[target] < Infinity;
  }

  /** What the path to `target` costs now; `distance` is what it cost when the tree was grown. */
  costTo(target: number, cost: Float64Array): number {
    const { lastLink } = this;
    const { from } = this.graph;
    let sum = 0;
    for (let link = lastLink[target]; link !== NONE; link = lastLink[from[link]]) sum += cost[link];
    return sum;
  }

  linksTo(target: number): number[] {
    const links = [];
    for (let link = this.lastLink[target]; link !== NONE; link = this.lastLink[this.graph.from[link]]) links.push(link);
    return links.reverse();
  }

  /** Writes the links to `target` so that they end just before `end`, and returns where they start. */
  writePath(target: number, into: Int32Array, end: number): number {
    const { lastLink } = this;
    const { from } = this.graph;
    for (let link = lastLink[target]; link !== NONE; link = lastLink[from[link]]) into[--end] = link;
    return end;
  }
}

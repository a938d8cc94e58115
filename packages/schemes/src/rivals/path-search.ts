import { PathTree, type Graph } from "@sentinel/te";

const NONE = -1;
/** In `#onward`: more than one link continues this one. */
const FORK = -2;
/** Lengths that are not whole numbers round differently when they are summed in another order. */
const ROUNDING = 1e-9;

/**
 * The shortest path between two switches, with some links closed. It searches as `PathTree` does, and so takes the same
 * of equal paths, but stops once no queued switch could lead to a shorter one.
 */
export class PathSearch {
  readonly #graph: Graph;
  readonly #slack: number;
  /** By link: the only link that continues it without turning back, NONE at a dead end, or FORK. */
  readonly #onward: Int32Array;
  readonly #distance: Float64Array;
  readonly #lastLink: Int32Array;
  /** A ring whose size is a power of two. */
  readonly #queue: Int32Array;
  readonly #isQueued: Uint8Array;
  readonly #backwards: PathTree;
  /** By target: how far each switch is from it, with no link closed. */
  readonly #remaining: (Float64Array | undefined)[];

  /** `reversed` has the same links, each turned round. */
  constructor(graph: Graph, reversed: Graph) {
    const { from, to, outStart, outLinks, switchCount } = graph;
    this.#graph = graph;
    this.#slack = graph.length.every(Number.isInteger) ? 1 : 1 + ROUNDING;
    this.#onward = to.map((at, link) => {
      const onward = outLinks.subarray(outStart[at], outStart[at + 1]).filter((next) => to[next] !== from[link]);
      return onward.length > 1 ? FORK : (onward.at(0) ?? NONE);
    });
    this.#distance = new Float64Array(switchCount);
    this.#lastLink = new Int32Array(switchCount);
    this.#queue = new Int32Array(2 ** (32 - Math.clz32(switchCount)));
    this.#isQueued = new Uint8Array(switchCount);
    this.#backwards = new PathTree(reversed);
    this.#remaining = new Array<undefined>(switchCount).fill(undefined);
  }

  /** Each link must cost its length, or Infinity if it is closed. */
  shortest(root: number, target: number, cost: Float64Array): number[] | undefined {
    const distance = this.#distance;
    const lastLink = this.#lastLink;
    const queue = this.#queue;
    const isQueued = this.#isQueued;
    const onward = this.#onward;
    const { outStart, outLinks, to } = this.#graph;
    const wrap = queue.length - 1;
    distance.fill(Infinity);
    isQueued.fill(0);
    distance[root] = 0;
    lastLink[root] = NONE;
    queue[0] = root;

    for (let head = 0, tail = 1; head !== tail; head = (head + 1) & wrap) {
      if (distance[target] < Infinity && this.#isSettled(target, head, tail)) break;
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
    return distance[target] < Infinity ? this.#linksTo(target) : undefined;
  }

  #isSettled(target: number, head: number, tail: number): boolean {
    const toBeat = this.#distance[target] * this.#slack;
    const remaining = this.#distancesTo(target);
    for (let slot = head; slot !== tail; slot = (slot + 1) & (this.#queue.length - 1)) {
      const at = this.#queue[slot];
      if (this.#distance[at] + remaining[at] < toBeat) return false;
    }
    return true;
  }

  #distancesTo(target: number): Float64Array {
    const known = this.#remaining[target];
    if (known) return known;
    this.#backwards.grow(target, this.#graph.length);
    return (this.#remaining[target] = this.#backwards.distance.slice());
  }

  #linksTo(target: number): number[] {
    const { from } = this.#graph;
    let hops = 0;
    for (let link = this.#lastLink[target]; link !== NONE; link = this.#lastLink[from[link]]) hops++;
    const links = new Array<number>(hops);
    for (let link = this.#lastLink[target]; link !== NONE; link = this.#lastLink[from[link]]) links[--hops] = link;
    return links;
  }
}

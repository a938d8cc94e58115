import type { Graph } from "@sentinel/te";

/** A breadth-first search from one end. */
class Side {
  readonly queue: Int32Array;
  /** By switch: the link by which the search has left the one before, and the number of the last search that came here. */
  readonly via: Int32Array;
  readonly seenIn: Float64Array;
  /** The switches of the queue from `head` to `tail` are the farthest. */
  head = 0;
  tail = 0;

  constructor(switchCount: number) {
    this.queue = new Int32Array(switchCount);
    this.via = new Int32Array(switchCount);
    this.seenIn = new Float64Array(switchCount);
  }

  begin(at: number, search: number): void {
    this.queue[0] = at;
    this.seenIn[at] = search;
    this.head = 0;
    this.tail = 1;
  }
}

/**
 * The path of fewest hops between two switches. It searches from both, always where fewer switches are next, so it
 * sees a small part of the network, also when closed links have cut one of the two off.
 */
export class PathSearch {
  readonly #graph: Graph;
  readonly #reverse: Int32Array;
  readonly #forward: Side;
  readonly #backward: Side;
  #search = 0;

  /** Every link must have a reverse, open or not. */
  constructor(graph: Graph, reverse: Int32Array) {
    this.#graph = graph;
    this.#reverse = reverse;
    this.#forward = new Side(graph.switchCount);
    this.#backward = new Side(graph.switchCount);
  }

  /** A link whose cost is Infinity is closed. */
  shortest(root: number, target: number, cost: Float64Array): number[] | undefined {
    const forward = this.#forward;
    const backward = this.#backward;
    const { from } = this.#graph;
    forward.begin(root, ++this.#search);
    backward.begin(target, this.#search);
    let meeting = -1;
    while (meeting < 0) {
      const ahead = forward.tail - forward.head;
      const behind = backward.tail - backward.head;
      if (ahead === 0 || behind === 0) return undefined;
      meeting = ahead <= behind ? this.#widen(forward, backward, cost) : this.#widen(backward, forward, cost);
    }

    let before = 0;
    let after = 0;
    for (let at = meeting; at !== root; at = from[forward.via[at]]) before++;
    for (let at = meeting; at !== target; at = from[backward.via[at]]) after++;
    const links = new Array<number>(before + after);
    for (let at = meeting, hop = before; hop > 0; at = from[forward.via[at]]) links[--hop] = forward.via[at];
    for (let at = meeting, hop = before; at !== target; at = from[backward.via[at]])
      links[hop++] = this.#reverse[backward.via[at]];
    return links;
  }

  /** Takes one side a hop further. Returns the first switch that the other has seen too, or -1. */
  #widen(side: Side, other: Side, cost: Float64Array): number {
    const { outStart, outLinks, to } = this.#graph;
    const { queue, via, seenIn } = side;
    const search = this.#search;
    const seenByOther = other.seenIn;
    const reverse = side === this.#forward ? undefined : this.#reverse;
    const end = side.tail;
    let tail = end;
    for (let head = side.head; head < end; head++)
      for (let slot = outStart[queue[head]], stop = outStart[queue[head] + 1]; slot < stop; slot++) {
        const link = outLinks[slot];
        const next = to[link];
        if (seenIn[next] === search || cost[reverse ? reverse[link] : link] === Infinity) continue;
        via[next] = link;
        if (seenByOther[next] === search) return next;
        seenIn[next] = search;
        queue[tail++] = next;
      }
    side.head = end;
    side.tail = tail;
    return -1;
  }
}

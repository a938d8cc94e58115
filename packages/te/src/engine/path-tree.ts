import { sharedInts } from "@sentinel/model";

export const NONE = -1;
/** In `Wiring.onward`: more than one link continues this one. */
const FORK = -2;

/** What a search needs to know of a network, in shared memory. */
export interface Wiring {
  readonly switchCount: number;
  /** By link. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** By link: the only link that continues it without turning back, NONE at a dead end, or FORK. */
  readonly onward: Int32Array;
  /** The links that leave switch `s` are `outLinks[outStart[s]]` up to, but without, `outLinks[outStart[s + 1]]`. */
  readonly outStart: Int32Array;
  readonly outLinks: Int32Array;
}

export function wiringOf(switchCount: number, tails: ArrayLike<number>, heads: ArrayLike<number>): Wiring {
  const [from, to, onward, outLinks] = Array.from({ length: 4 }, () => sharedInts(tails.length));
  from.set(tails);
  to.set(heads);
  const outStart = sharedInts(switchCount + 1);
  for (const tail of from) outStart[tail + 1]++;
  for (let at = 0; at < switchCount; at++) outStart[at + 1] += outStart[at];
  const filled = outStart.slice();
  from.forEach((tail, link) => (outLinks[filled[tail]++] = link));
  to.forEach((at, link) => {
    onward[link] = NONE;
    for (let slot = outStart[at]; slot < outStart[at + 1] && onward[link] !== FORK; slot++)
      if (to[outLinks[slot]] !== from[link]) onward[link] = onward[link] === NONE ? outLinks[slot] : FORK;
  });
  return { switchCount, from, to, onward, outStart, outLinks };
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
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private readonly onward: Int32Array;
  private readonly outStart: Int32Array;
  private readonly outLinks: Int32Array;
  /** A ring whose size is a power of two. */
  private readonly queue: Int32Array;
  private readonly isQueued: Uint8Array;
  private readonly isInbound: boolean;

  /** An inbound tree is given the network with its links reversed, and holds the cheapest paths to its root. */
  constructor({ switchCount, from, to, onward, outStart, outLinks }: Wiring, isInbound = false) {
    this.isInbound = isInbound;
    this.distance = new Float64Array(switchCount);
    this.lastLink = new Int32Array(switchCount);
    this.from = from;
    this.to = to;
    this.onward = onward;
    this.outStart = outStart;
    this.outLinks = outLinks;
    this.queue = new Int32Array(2 ** (32 - Math.clz32(switchCount)));
    this.isQueued = new Uint8Array(switchCount);
  }

  /** No cost may be negative, and a link of infinite cost is down. No path touches the switch `avoided`. */
  grow(root: number, cost: Float64Array, avoided = NONE): void {
    const { distance, lastLink, queue, isQueued, onward, outStart, outLinks, to } = this;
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
    const { lastLink, from } = this;
    let sum = 0;
    for (let link = lastLink[target]; link !== NONE; link = lastLink[from[link]]) sum += cost[link];
    return sum;
  }

  linksTo(target: number): number[] {
    const links = [];
    for (let link = this.lastLink[target]; link !== NONE; link = this.lastLink[this.from[link]]) links.push(link);
    return links.reverse();
  }

  /** Writes the links to `target` so that they end just before `end`, and returns where they start. */
  writePath(target: number, into: Int32Array, end: number): number {
    const { lastLink, from } = this;
    let start = end;
    for (let link = lastLink[target]; link !== NONE; link = lastLink[from[link]]) into[--start] = link;
    if (this.isInbound)
      for (let low = start, high = end - 1; low < high; low++, high--) {
        const link = into[low];
        into[low] = into[high];
        into[high] = link;
      }
    return start;
  }
}

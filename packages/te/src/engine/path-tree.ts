import { NONE } from "./kernel/grow-tree.ts";
import { Kernel, type Tree } from "./kernel/kernel.ts";
import type { Wiring } from "./wiring.ts";

export { NONE };

/** Scratch memory, which all trees of a thread share. No result depends on what it holds. */
let kernel: Kernel | undefined;

/** The cheapest paths from one switch to all others. Reused without allocating. */
export class PathTree {
  /** Infinity where no path leads. */
  readonly distance: Float64Array;
  /** The last link of the path to each switch that is reached. */
  readonly lastLink: Int32Array;
  private readonly wiring: Wiring;
  private readonly from: Int32Array;
  private readonly isInbound: boolean;

  /**
   * An inbound tree is given the network with its links reversed, and holds the cheapest paths to its root. Trees that
   * are given the same `memory` are one tree.
   */
  constructor(wiring: Wiring, isInbound = false, memory?: Tree) {
    this.isInbound = isInbound;
    this.distance = memory?.distance ?? new Float64Array(wiring.switchCount);
    this.lastLink = memory?.lastLink ?? new Int32Array(wiring.switchCount);
    this.wiring = wiring;
    this.from = wiring.from;
  }

  /** No cost may be negative, and a link of infinite cost is down. No path touches the switch `avoided`. */
  grow(root: number, cost: Float64Array, avoided = NONE): void {
    if (!kernel?.serves(this.wiring)) kernel = new Kernel(this.wiring, kernel);
    kernel.grow(this.wiring, root, cost, avoided, this);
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

  hopsTo(target: number): number {
    const { lastLink, from } = this;
    let hops = 0;
    for (let link = lastLink[target]; link !== NONE; link = lastLink[from[link]]) hops++;
    return hops;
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

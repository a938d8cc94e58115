import type { Network } from "@sentinel/proto";
import { circuitsOf } from "./circuits.ts";

/** Whether a path leads from one switch to another. Both are positions among the network's switches. */
export type HasPath = (from: number, to: number) => boolean;

/** Which switches still reach each other when links are dead. */
export class Reachability {
  readonly #names: readonly string[];
  readonly #positions: ReadonlyMap<string, number>;
  readonly #linksOut: { readonly link: number; readonly to: number }[][];
  readonly #linkCount: number;
  readonly #isTwoWay: boolean;

  constructor(network: Network) {
    this.#names = network.switches.map(({ name }) => name);
    this.#positions = new Map(this.#names.map((name, position) => [name, position]));
    this.#linksOut = this.#names.map(() => []);
    network.links.forEach(({ from, to }, link) => {
      this.#linksOut[this.positionOf(from)].push({ link, to: this.positionOf(to) });
    });
    this.#linkCount = network.links.length;
    this.#isTwoWay = circuitsOf(network).every(({ links }) => links.length === 2);
  }

  positionOf(name: string): number {
    return this.#positions.get(name) ?? -1;
  }

  /** `dead` must have both links of each circuit. A switch is searched from when it is first asked about. */
  without(dead: readonly number[]): HasPath {
    const isDead = new Uint8Array(this.#linkCount);
    for (const link of dead) isDead[link] = 1;
    const reachedFrom = new Array<Uint8Array | undefined>(this.#names.length).fill(undefined);

    const search = (from: number): Uint8Array => {
      const isReached = new Uint8Array(this.#names.length);
      const queue = [from];
      isReached[from] = 1;
      for (const at of queue)
        for (const { link, to } of this.#linksOut[at])
          if (isDead[link] === 0 && isReached[to] === 0) {
            isReached[to] = 1;
            queue.push(to);
          }
      // Where all circuits are two-way, the switches of one part all reach the same ones.
      for (const at of this.#isTwoWay ? queue : [from]) reachedFrom[at] = isReached;
      return isReached;
    };
    return (from, to) => (reachedFrom[from] ?? search(from))[to] === 1;
  }

  /** The switches that the dead links part from the largest group that can still talk among itself. */
  cutOffBy(dead: readonly number[]): string[] {
    const hasPath = this.without(dead);
    // A network may be in several parts to begin with, and each has its own largest group.
    return this.#namesIn(this.#parts().flatMap((part) => allButLargest(groupsAmong(part, hasPath))));
  }

  /** With no link dead: the switches of every group but the largest that has one of these in it. */
  apartWith(switches: ReadonlySet<number>): string[] {
    return this.#namesIn(allButLargest(this.#parts()).filter((group) => group.some((at) => switches.has(at))));
  }

  #parts(): number[][] {
    return groupsAmong([...this.#names.keys()], this.without([]));
  }

  /** In the network's order. */
  #namesIn(groups: readonly number[][]): string[] {
    return groups
      .flat()
      .sort((a, b) => a - b)
      .map((at) => this.#names[at]);
  }
}

const allButLargest = (groups: readonly number[][]): number[][] =>
  groups.toSorted((a, b) => b.length - a.length).slice(1);

/** Sorts switches into groups, within each of which all reach each other. */
function groupsAmong(switches: readonly number[], hasPath: HasPath): number[][] {
  const groups: number[][] = [];
  for (const at of switches) {
    const group = groups.find(([first]) => hasPath(first, at) && hasPath(at, first));
    if (group) group.push(at);
    else groups.push([at]);
  }
  return groups;
}

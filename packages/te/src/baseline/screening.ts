// The part of the baseline's search that only reads: the tree of cheapest paths from each ingress, and what it shows.
// It is nearly all of the work on a large network, where it is spread over threads.
import { sharedFloats, sharedInts, type Task } from "@sentinel/model";
import { LEAST_SAVING } from "../engine/multipath.ts";
import type { PathColumns } from "../engine/path-sets.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Wiring } from "../engine/wiring.ts";

/** The free flows, by ingress: those of `s` are the owners from `start[s]` up to, but without, `start[s + 1]`. */
export interface FreeFlows {
  readonly start: Int32Array;
  readonly egress: Int32Array;
  readonly rate: Float64Array;
}

/**
 * Lists the flows of the tree's root that a sweep may move: those that are split, and those that the tree offers a
 * cheaper path. The list goes into `listed`, where the root's owners start. Returns where it ends.
 */
export function screen(
  root: number,
  { distance }: PathTree,
  cost: Float64Array,
  { start: ownerStart, egress }: FreeFlows,
  { first, next, start, end, links }: PathColumns,
  listed: Int32Array,
): number {
  let listEnd = ownerStart[root];
  for (let owner = listEnd, last = ownerStart[root + 1]; owner < last; owner++) {
    const path = first[owner];
    let sum = 0;
    for (let hop = start[path], stop = end[path]; hop < stop; hop++) sum += cost[links[hop]];
    if (next[path] !== NONE || sum > distance[egress[owner]] + LEAST_SAVING) listed[listEnd++] = owner;
  }
  return listEnd;
}

/** So many ingresses are screened at the same prices. */
export const BLOCK_SIZE = 16;
/** One block is screened while the flows of the block before move, so two have memory of their own. */
const BLOCKS_AT_ONCE = 2;

/** What the screening of one ingress reads and writes, in shared memory. */
interface Slot {
  /** The same for all slots of a block. */
  readonly cost: Float64Array;
  /** Its one item is what `screen` returned. */
  readonly listEnd: Int32Array;
  /** The tree. */
  readonly distance: Float64Array;
  readonly lastLink: Int32Array;
}

export function slotsFor({ switchCount, from }: Wiring): Slot[] {
  const costs = Array.from({ length: BLOCKS_AT_ONCE }, () => sharedFloats(from.length));
  return Array.from({ length: BLOCKS_AT_ONCE * BLOCK_SIZE }, (_, slot) => ({
    cost: costs[Math.floor(slot / BLOCK_SIZE)],
    listEnd: sharedInts(1),
    distance: sharedFloats(switchCount),
    lastLink: sharedInts(switchCount),
  }));
}

/** An ingress's own slot, or the tree in it. */
export const slotOf = <Item>(slots: readonly Item[], root: number): Item => slots[root % slots.length];

export const treesIn = ({ wiring, slots }: Screening): PathTree[] =>
  slots.map((slot) => new PathTree(wiring, false, slot));

export interface Screening {
  readonly wiring: Wiring;
  readonly free: FreeFlows;
  readonly paths: PathColumns;
  readonly listed: Int32Array;
  readonly slots: readonly Slot[];
}

/** An item is an ingress. */
export const SCREEN_BLOCK: Task<Screening> = {
  name: "screen a block",
  prepare(screening) {
    const { free, paths, listed, slots } = screening;
    const trees = treesIn(screening);
    return (root) => {
      const { cost, listEnd } = slotOf(slots, root);
      const tree = slotOf(trees, root);
      if (free.start[root + 1] > free.start[root]) tree.grow(root, cost);
      listEnd[0] = screen(root, tree, cost, free, paths, listed);
    };
  },
};

interface Pricing {
  readonly wiring: Wiring;
  readonly free: FreeFlows;
  readonly linkPrices: Float64Array;
  /** By ingress: what its free flows cost on their cheapest paths. */
  readonly leastCost: Float64Array;
}

/** An item is an ingress. */
export const PRICE_FLOWS: Task<Pricing> = {
  name: "price flows",
  prepare({ wiring, free, linkPrices, leastCost }) {
    const tree = new PathTree(wiring);
    return (root) => {
      if (free.start[root + 1] > free.start[root]) tree.grow(root, linkPrices);
      leastCost[root] = costOnTree(root, tree, free);
    };
  },
};

function costOnTree(root: number, { distance }: PathTree, { start, egress, rate }: FreeFlows): number {
  let sum = 0;
  for (let owner = start[root], end = start[root + 1]; owner < end; owner++)
    sum += rate[owner] * distance[egress[owner]];
  return sum;
}

// The part of the baseline's search that only reads: the tree of cheapest paths from each ingress, and what it shows.
// It is nearly all of the work on a large network, where it is spread over threads.
import type { Task } from "@sentinel/model";
import { LEAST_SAVING } from "../engine/multipath.ts";
import type { PathColumns } from "../engine/path-sets.ts";
import { NONE, PathTree, type Wiring } from "../engine/path-tree.ts";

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

/** What the screening of a block of ingresses reads and writes. An item is an ingress, counted from `firstRoot`. */
export interface Block {
  readonly wiring: Wiring;
  readonly free: FreeFlows;
  readonly paths: PathColumns;
  readonly cost: Float64Array;
  readonly firstRoot: number;
  readonly listed: Int32Array;
  /** By item. */
  readonly listEnd: Int32Array;
  /** The tree of each item that listed any flow, one after the other. */
  readonly distance: Float64Array;
  readonly lastLink: Int32Array;
}

export const SCREEN_BLOCK: Task<Block> = {
  name: "screen a block",
  prepare({ wiring, free, paths, cost, firstRoot, listed, listEnd, distance, lastLink }) {
    const tree = new PathTree(wiring);
    return (item) => {
      const root = firstRoot + item;
      if (free.start[root + 1] > free.start[root]) tree.grow(root, cost);
      listEnd[item] = screen(root, tree, cost, free, paths, listed);
      if (listEnd[item] === free.start[root]) return;
      distance.set(tree.distance, item * wiring.switchCount);
      lastLink.set(tree.lastLink, item * wiring.switchCount);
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

// A search moves many flows that the peak does not need moved, and every move costs rules in the switches.
import { SLIVER } from "../baseline/merge-splits.ts";
import { NONE } from "../engine/path-tree.ts";
import type { FreeRouting } from "./free-routing.ts";

/** Peaks that differ by less than this share differ only by rounding error. */
export const SAME_PEAK = 1e-9;

function hasMoved({ routes: { paths }, ownStart, startRate, stranded }: FreeRouting, owner: number): boolean {
  for (let path = ownStart[owner]; path < ownStart[owner + 1]; path++)
    if (paths.rate[path] !== startRate[path]) return true;
  return stranded.size > 0 && stranded.has(owner);
}

/** Gives a flow its first weights again, unless a link would then pass the utilisation `ceiling` or gain overload. */
function putBack(routing: FreeRouting, owner: number, ceiling: number, mindsOverload: boolean): boolean {
  const { routes, prices, startRate } = routing;
  const { paths, move } = routes;
  if (routing.stranded.size > 0 && routing.stranded.has(owner)) return false;
  move.clear();
  for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) {
    const gain = (routing.isOwn(path) ? startRate[path] : 0) - paths.rate[path];
    if (gain !== 0) move.add(paths.links, paths.start[path], paths.end[path], gain);
  }
  if (!move.isHarmless(prices, 1, ceiling * (1 + SAME_PEAK), mindsOverload)) return false;
  move.apply(prices, 1);
  while (!routing.isOwn(paths.first[owner])) paths.remove(owner, paths.first[owner]);
  for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) paths.rate[path] = startRate[path];
  return true;
}

/** Undoes every move that neither the utilisation `ceiling` nor overload needs. Returns the owners that stay moved. */
export function putBackAll(routing: FreeRouting, ceiling: number): number[] {
  return putBackEach(routing, (owner) => hasMoved(routing, owner), ceiling, ceiling < Infinity);
}

/** Undoes every move onto a new path that the `ceiling` does not need. A spare is too dear to only lessen overload. */
export function putBackSpares(routing: FreeRouting, ceiling: number): void {
  putBackEach(routing, (owner) => routing.newPathsOf(owner) > 0, ceiling, false);
}

/** The flows were added largest first, so the smallest is tried first. One that goes back can make room for another. */
function putBackEach(
  routing: FreeRouting,
  isChosen: (owner: number) => boolean,
  ceiling: number,
  mindsOverload: boolean,
): number[] {
  let moved: number[] = [];
  for (let owner = routing.count - 1; owner >= 0; owner--) if (isChosen(owner)) moved.push(owner);
  for (let before = Infinity; moved.length < before;) {
    before = moved.length;
    moved = moved.filter((owner) => !putBack(routing, owner, ceiling, mindsOverload));
  }
  return moved;
}

/**
 * Merges a flow's smallest path into another while that does no harm, or it is a new path too small for a
 * switch to split off, or the flow uses more than `mostPaths`.
 */
export function mergePaths(routing: FreeRouting, owner: number, ceiling: number, mostPaths: number): void {
  const { routes, prices, rate } = routing;
  const { paths, move } = routes;
  for (;;) {
    let [smallest, used] = [NONE, 0];
    for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) {
      if (paths.rate[path] === 0) continue;
      used++;
      if (smallest === NONE || paths.rate[path] < paths.rate[smallest]) smallest = path;
    }
    if (used < 2) return;
    const amount = paths.rate[smallest];
    const mustMerge = (amount < rate[owner] * SLIVER && !routing.isOwn(smallest)) || used > mostPaths;
    let host = NONE;
    let least = Infinity;
    for (let path = paths.first[owner]; path !== NONE; path = paths.next[path]) {
      if (path === smallest || paths.rate[path] === 0) continue;
      routes.compare(smallest, path);
      const forcedCost = mustMerge ? move.costOfMoving(prices, amount) : Infinity;
      const cost = move.isHarmless(prices, amount, ceiling) ? -Infinity : forcedCost;
      if (cost >= least) continue;
      host = path;
      least = cost;
    }
    if (host === NONE) return;
    routes.merge(owner, smallest, host);
  }
}

// Where the baseline's search starts: every flow without pins on its shortest path. Ingresses are routed apart, so a first
// pass counts what each needs, and a second fills its place.
import { sharedInts, type Crew, type Task } from "@sentinel/model";
import { sortLargestFirst } from "../engine/largest-first.ts";
import type { PathColumns, PathSets } from "../engine/path-sets.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { Wiring } from "../engine/wiring.ts";
import type { Graph } from "../graph.ts";
import { byIngress, type DemandTable } from "./demands.ts";
import { isPinned } from "./pins.ts";
import type { FreeFlows } from "./screening.ts";

/** What `routeFirst` fills, in shared memory. */
interface Owners {
  /** By demand. */
  readonly ownerOf: Int32Array;
  readonly free: FreeFlows;
}

interface Start extends Owners {
  readonly wiring: Wiring;
  readonly length: Float64Array;
  readonly demands: DemandTable;
  readonly listed: ReturnType<typeof byIngress>;
  /** By ingress, like `free.start`: its flows that have no traffic or no path. Their numbers follow all free ones. */
  readonly idleStart: Int32Array;
  /** By ingress: where the links of its paths are. */
  readonly hopStart: Int32Array;
  /** In the second pass. The path of an owner is `firstPath + owner`. */
  readonly room?: { readonly paths: PathColumns; readonly firstPath: number };
}

/** Sorts the flows of an ingress largest first, and puts its counts in the places of the next. */
function countFlows(root: number, tree: PathTree, { demands, listed, free, idleStart, hopStart }: Start): void {
  const { egress, rateMbps, pins } = demands;
  const flows = listed.flows.subarray(listed.start[root], listed.start[root + 1]);
  sortLargestFirst(flows, flows.length, rateMbps);
  let freeCount = 0;
  let idleCount = 0;
  let hops = 0;
  for (let at = 0; at < flows.length; at++) {
    const flow = flows[at];
    if (isPinned(pins, flow)) continue;
    const isRouted = tree.reaches(egress[flow]);
    if (isRouted) hops += tree.hopsTo(egress[flow]);
    if (isRouted && rateMbps[flow] > 0) freeCount++;
    else idleCount++;
  }
  free.start[root + 1] = freeCount;
  idleStart[root + 1] = idleCount;
  hopStart[root + 1] = hops;
}

/** Fills the places of an ingress from their ends, since a tree gives a path from its end. */
function fillPlaces(root: number, tree: PathTree, start: Start, paths: PathColumns, firstPath: number): void {
  const { demands, listed, ownerOf, free } = start;
  const { egress, rateMbps, pins } = demands;
  let lastFree = free.start[root + 1];
  let lastIdle = start.idleStart[root + 1];
  let hop = start.hopStart[root + 1];
  for (let slot = listed.start[root + 1] - 1; slot >= listed.start[root]; slot--) {
    const flow = listed.flows[slot];
    if (isPinned(pins, flow)) continue;
    const isRouted = tree.reaches(egress[flow]);
    const owner = (ownerOf[flow] = isRouted && rateMbps[flow] > 0 ? --lastFree : --lastIdle);
    free.egress[owner] = egress[flow];
    free.rate[owner] = rateMbps[flow];
    if (!isRouted) continue;
    const path = (paths.first[owner] = firstPath + owner);
    paths.next[path] = NONE;
    paths.rate[path] = rateMbps[flow];
    paths.end[path] = hop;
    paths.start[path] = hop = tree.writePath(egress[flow], paths.links, hop);
  }
}

/** An item is an ingress. */
export const ROUTE_FIRST: Task<Start> = {
  name: "route first",
  prepare(start) {
    const { wiring, length, listed, room } = start;
    const tree = new PathTree(wiring);
    return (root) => {
      if (listed.start[root + 1] === listed.start[root]) return;
      tree.grow(root, length);
      if (room) fillPlaces(root, tree, start, room.paths, room.firstPath);
      else countFlows(root, tree, start);
    };
  },
};

/** Turns counts into places, from `first` on. Returns the end of the last. */
function addUp(starts: Int32Array, first: number): number {
  starts[0] = first;
  for (let at = 1; at < starts.length; at++) starts[at] += starts[at - 1];
  return starts[starts.length - 1];
}

/** Numbers the flows without pins from 0, the free ones first, and gives each a path if it can. It loads no link. */
export function routeFirst(graph: Graph, demands: DemandTable, owners: Owners, paths: PathSets, crew: Crew): void {
  const { wiring, length, switchCount } = graph;
  const { ownerOf, free } = owners;
  const [idleStart, hopStart] = [sharedInts(switchCount + 1), sharedInts(switchCount + 1)];
  const listed = byIngress(demands, switchCount);
  const start: Start = { ownerOf, free, wiring, length, demands, listed, idleStart, hopStart, room: undefined };
  crew.start(ROUTE_FIRST, start, switchCount)();

  const ownerCount = addUp(idleStart, addUp(free.start, 0));
  const hopCount = hopStart.reduce((sum, hops) => sum + hops, 0);
  const { firstPath, firstHop } = paths.reserve(ownerCount, hopCount);
  addUp(hopStart, firstHop);
  crew.start(ROUTE_FIRST, { ...start, room: { paths: paths.columns(), firstPath } }, switchCount)();
}

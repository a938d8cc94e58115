// The solver's innermost loop. The build also compiles this file to WebAssembly, so it keeps to what TypeScript and
// AssemblyScript share: no objects, no `length`, and no import but the types.
import type { Bytes, Floats, Int, Ints } from "./types.ts";

export const NONE: Int = -1;
/** In `Wiring.onward`: more than one link continues this one. */
export const FORK: Int = -2;

/**
 * Corrects labels from a queue (Bellman, Ford and Moore). A WAN is sparse and most of its links cost about the same, so
 * few switches are visited twice, and that is cheaper than keeping Dijkstra's heap. Only forks are queued: a chain of
 * switches is followed at once.
 *
 * `queue` is a ring whose size is a power of two above `switchCount`. `isQueued` is all 0 before and after.
 */
export function growTree(
  root: Int,
  avoided: Int,
  switchCount: Int,
  queueSize: Int,
  cost: Floats,
  distance: Floats,
  lastLink: Ints,
  to: Ints,
  onward: Ints,
  outStart: Ints,
  outLinks: Ints,
  queue: Ints,
  isQueued: Bytes,
): void {
  const wrap = queueSize - 1;
  for (let at = 0; at < switchCount; at++) distance[at] = Infinity;
  if (avoided !== NONE) distance[avoided] = -Infinity;
  distance[root] = 0;
  lastLink[root] = NONE;
  queue[0] = root;

  for (let head = 0, tail = 1; head !== tail; head = (head + 1) & wrap) {
    const at = queue[head];
    const reached = distance[at];
    isQueued[at] = 0;
    for (let slot = outStart[at], end = outStart[at + 1]; slot < end; slot++) {
      let link = outLinks[slot];
      let offered = reached;
      let next: Int;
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

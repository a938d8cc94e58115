import { sharedInts } from "@sentinel/model";
import { FORK, NONE } from "./kernel/grow-tree.ts";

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

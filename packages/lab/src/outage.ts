import type { SentPacket } from "./traffic.ts";

export const isLost = ({ arrivedMs }: SentPacket): boolean => arrivedMs === undefined;

/** A pause in the losses of this length shows that the traffic has recovered. */
const RECOVERED_MS = 100;

/**
 * How long a failure stopped the given packets, which are in the order sent: from sending the last one before the first
 * loss to sending the first one after the last loss. So it is too long rather than too short, by up to the spacing of
 * two packets. 0 if none was lost; undefined if they were still being lost at the end.
 *
 * On an overloaded network the losses never end, so `untilFirstPause` counts only their first run.
 */
export function outageMs(packets: readonly SentPacket[], untilFirstPause = false): number | undefined {
  const first = packets.findIndex(isLost);
  if (first < 0) return 0;
  let last = first;
  for (let at = first; at < packets.length; at++) {
    if (untilFirstPause && packets[at].sentMs - packets[last].sentMs >= RECOVERED_MS) break;
    if (isLost(packets[at])) last = at;
  }
  if (packets[packets.length - 1].sentMs - packets[last].sentMs < RECOVERED_MS) return undefined;
  return packets[last + 1].sentMs - packets[Math.max(0, first - 1)].sentMs;
}

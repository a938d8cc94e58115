import type { Counter } from "@sentinel/openflow";

/** How far a switch's clock may run behind the agent's between two readings: a share of the time, and its own ticks. */
const CLOCK_SLACK = { share: 0.01, ms: 20 } as const;

/** Some counters of one switch. It read them between these two times of the agent's clock. */
export interface Reading<Key, Kind extends Counter = Counter> {
  readonly counters: ReadonlyMap<Key, Kind>;
  readonly askedMs: number;
  readonly answeredMs: number;
}

export interface Growth {
  readonly bytes: number;
  readonly ms: number;
}

export const mbpsOf = ({ bytes, ms }: Growth): number => (8 * bytes) / (1000 * ms);

/**
 * What a counter has gained between two readings. Undefined if either lacks it, or if it has started anew: then it has
 * fewer bytes than before, or is younger than it would be. The time is the switch's own, so a late answer does no harm.
 */
export function growthOf<Key>(key: Key, before: Reading<Key>, after: Reading<Key>): Growth | undefined {
  const [from, to] = [before.counters.get(key), after.counters.get(key)];
  if (from?.bytes === undefined || to?.bytes === undefined || to.bytes < from.bytes) return undefined;
  const hasAges = from.ageMs !== undefined && to.ageMs !== undefined;
  const ms = hasAges ? to.ageMs - from.ageMs : after.answeredMs - before.answeredMs;
  const leastMs = (after.askedMs - before.answeredMs) * (1 - CLOCK_SLACK.share) - CLOCK_SLACK.ms;
  return ms > 0 && ms >= leastMs ? { bytes: to.bytes - from.bytes, ms } : undefined;
}

// From a flow's weights to the buckets of its select groups.

/** The most hash slots that Open vSwitch gives a select group. A tunnel's share is off by less than one of them. */
export const SLOTS = 256;
const FEWEST_SLOTS = 16;

/** A bucket's weight is the same in every state; only its tunnel changes. */
export interface SharedBucket {
  readonly weight: number;
  /** By state: a position among the flow's tunnels. */
  readonly tunnels: readonly number[];
}

/** Whole slots that sum to SLOTS, by largest remainder. */
export function quantise(weights: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const exact = weights.map((weight) => (weight / total) * SLOTS);
  const slots = exact.map(Math.floor);
  const spare = SLOTS - slots.reduce((sum, count) => sum + count, 0);
  const byRemainder = [...exact.keys()].sort((a, b) => (exact[b] % 1) - (exact[a] % 1));
  for (const tunnel of byRemainder.slice(0, spare)) slots[tunnel]++;
  return slots;
}

/**
 * Takes the flow's weights in each state, the baseline first. A switch maps hashes to buckets by their weights alone,
 * so with one list of weights for all states, a pointer flip moves only the connections that have to move.
 */
export function sharedBuckets(states: readonly (readonly number[])[]): SharedBucket[] {
  const [baseline, ...cases] = states.map(quantise);
  const baselineOwners = baseline.flatMap((count, tunnel) => Array<number>(count).fill(tunnel));
  const owners = [baselineOwners, ...cases.map((slots) => handOver(baselineOwners, slots))];

  const buckets = new Map<string, { weight: number; tunnels: number[] }>();
  // Slots come in runs that have the same tunnels.
  for (let start = 0, end = 1; start < SLOTS; start = end++) {
    while (end < SLOTS && owners.every((state) => state[end] === state[start])) end++;
    const tunnels = owners.map((state) => state[start]);
    const key = tunnels.join();
    buckets.set(key, { weight: (buckets.get(key)?.weight ?? 0) + end - start, tunnels });
  }
  return madeExact([...buckets.values()]);
}

/** Each tunnel keeps as many of its slots as it is still due. */
function handOver(owners: readonly number[], slots: readonly number[]): number[] {
  const due = [...slots];
  const kept = owners.map((tunnel) => (due[tunnel]-- > 0 ? tunnel : undefined));
  let taker = 0;
  return kept.map((tunnel) => {
    if (tunnel !== undefined) return tunnel;
    while (due[taker] <= 0) taker++;
    due[taker]--;
    return taker;
  });
}

/** Open vSwitch sizes its slots by the lightest bucket and rounds the rest. A bucket of weight 1 stops that. */
function madeExact(buckets: readonly SharedBucket[]): SharedBucket[] {
  const lightest = Math.min(...buckets.map(({ weight }) => weight));
  const slotWeight = Math.min(SLOTS / FEWEST_SLOTS, 2 ** Math.floor(Math.log2(lightest)));
  if (buckets.every(({ weight }) => weight % slotWeight === 0)) return [...buckets];
  const [{ weight, tunnels }, ...rest] = buckets;
  return [{ weight: weight - 1, tunnels }, { weight: 1, tunnels }, ...rest];
}

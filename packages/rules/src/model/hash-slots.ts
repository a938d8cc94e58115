const FEWEST_SLOTS = 16;
const MOST_SLOTS = 256;

/**
 * The bucket that Open vSwitch gives each hash slot of a select group: enough slots for the lightest bucket to have
 * one, dealt out by Webster's method. Undefined where it would fall back to a hash that ignores the weights' ratios.
 */
export function hashSlots(weights: readonly number[]): number[] | undefined {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const lightest = Math.min(...weights.filter((weight) => weight > 0));
  const slotCount = Math.max(FEWEST_SLOTS, 2 ** Math.ceil(Math.log2(total / lightest)));
  if (total === 0 || slotCount > MOST_SLOTS) return undefined;

  const dealt = weights.map(() => 0);
  const claimOf = (bucket: number): number => weights[bucket] / (2 * dealt[bucket] + 1);
  return Array.from({ length: slotCount }, () => {
    let winner = 0;
    for (let bucket = 1; bucket < weights.length; bucket++) if (claimOf(bucket) > claimOf(winner)) winner = bucket;
    dealt[winner]++;
    return winner;
  });
}

/** A key keeps the position in its low bits and the size, in steps of the largest, in the rest of its 53. */
const POSITIONS = 2 ** 25;
const SIZE_STEPS = 2 ** 27;

/**
 * Sorts the first `count` of `items` by `size[item]`, largest first, and keeps the order of equals. Sizes that differ
 * by less than 10^-8 of the largest may count as equal: sorting bare numbers is many times faster than comparing.
 */
export function sortLargestFirst(items: Int32Array, count: number, size: Float64Array): void {
  let largest = 0;
  for (let at = 0; at < count; at++) largest = Math.max(largest, size[items[at]]);
  if (largest === 0) return;
  const keys = new Float64Array(count);
  for (let at = 0; at < count; at++)
    keys[at] = Math.round((1 - size[items[at]] / largest) * SIZE_STEPS) * POSITIONS + at;
  keys.sort();
  const unsorted = items.slice(0, count);
  for (let at = 0; at < count; at++) items[at] = unsorted[keys[at] - Math.floor(keys[at] / POSITIONS) * POSITIONS];
}

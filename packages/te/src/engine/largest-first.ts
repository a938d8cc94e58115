/** A size is rounded to one of so many steps below the largest. */
const SIZE_STEPS = 2 ** 27;
/** Four digits of this many bits hold any step. The number of digits must be even. */
const [DIGITS, DIGIT_BITS] = [4, 7];
const DIGIT_VALUES = 2 ** DIGIT_BITS;

/** Scratch memory, which every sort reuses. */
let spare = { steps: new Int32Array(0), otherSteps: new Int32Array(0), otherItems: new Int32Array(0) };
const nextSlot = new Int32Array(DIGIT_VALUES + 1);

/**
 * Sorts the first `count` of `items` by `size[item]`, largest first, and keeps the order of equals. Sizes that differ
 * by less than 10^-8 of the largest may count as equal: a radix sort is many times faster than comparing.
 */
export function sortLargestFirst(items: Int32Array, count: number, size: Float64Array): void {
  let largest = 0;
  for (let at = 0; at < count; at++) largest = Math.max(largest, size[items[at]]);
  if (largest === 0) return;
  if (spare.steps.length < count) {
    const room = (): Int32Array<ArrayBuffer> => new Int32Array(2 * count);
    spare = { steps: room(), otherSteps: room(), otherItems: room() };
  }
  const { steps, otherSteps, otherItems } = spare;
  for (let at = 0; at < count; at++) steps[at] = Math.round((1 - size[items[at]] / largest) * SIZE_STEPS);
  for (let digit = 0; digit < DIGITS; digit += 2) {
    sortByDigit(digit, count, steps, items, otherSteps, otherItems);
    sortByDigit(digit + 1, count, otherSteps, otherItems, steps, items);
  }
}

/** Copies steps and their items in the order of one digit. Equals stay in the order that the lower digits gave them. */
function sortByDigit(
  digit: number,
  count: number,
  steps: Int32Array,
  items: Int32Array,
  sortedSteps: Int32Array,
  sortedItems: Int32Array,
): void {
  const shift = digit * DIGIT_BITS;
  nextSlot.fill(0);
  for (let at = 0; at < count; at++) nextSlot[((steps[at] >> shift) & (DIGIT_VALUES - 1)) + 1]++;
  for (let value = 1; value < DIGIT_VALUES; value++) nextSlot[value] += nextSlot[value - 1];
  for (let at = 0; at < count; at++) {
    const slot = nextSlot[(steps[at] >> shift) & (DIGIT_VALUES - 1)]++;
    sortedSteps[slot] = steps[at];
    sortedItems[slot] = items[at];
  }
}

// More digits than a map or a table shows would only make the file larger. A large report rounds very many numbers,
// so they go through text only where arithmetic could round the other way.

const DIGITS = 6;
/** Those that a double holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** To six significant digits. */
export function rounded(value: number): number {
  const decimals = DIGITS - 1 - Math.floor(Math.log10(value));
  const whole = Math.round(value * POWERS_OF_TEN[decimals]);
  const isClear = whole >= POWERS_OF_TEN[DIGITS - 1] && Math.abs(value * POWERS_OF_TEN[decimals] - whole) < 0.499;
  return isClear ? whole / POWERS_OF_TEN[decimals] : Number(value.toPrecision(DIGITS));
}

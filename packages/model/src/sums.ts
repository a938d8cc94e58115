export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number => (values.length > 0 ? sum(values) / values.length : 0);

/** 0 if there are none. */
export const largest = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

/** Divides `total` in proportion to the weights, which must not all be 0. */
export function divided(total: number, weights: readonly number[]): number[] {
  const whole = sum(weights);
  return weights.map((weight) => (total * weight) / whole);
}

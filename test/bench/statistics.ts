export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

export const mean = (values: readonly number[]): number => sum(values) / values.length;

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The mean and the largest. */
export const spread = (ratios: readonly number[]): string =>
  `${mean(ratios).toFixed(3)}, ${Math.max(...ratios).toFixed(3)}`;

export const over = (peak: number, best: number): number => (peak === 0 ? 1 : peak / best);

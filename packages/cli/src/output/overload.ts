/** Above capacity by enough to show in three decimals. */
export const isOverloaded = (utilization: number): boolean => utilization >= 1.0005;

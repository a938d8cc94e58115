import type { Demand } from "@sentinel/proto";

/** Several matrices for one network. Each is read when it is wanted, so that only one need be in memory. */
export interface Series {
  /** By matrix, such as its time. Empty where the file gives none. */
  readonly names: readonly string[];
  readonly read: (matrix: number) => Demand[];
}

/** Such as `3 (2026-05-01)`. */
export const matrixLabel = (matrix: number, name: string | undefined): string => `${matrix}${name ? ` (${name})` : ""}`;

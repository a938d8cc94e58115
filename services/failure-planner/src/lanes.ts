/**
 * Plans that answer a failure have a coordinator, a queue and a solver of their own, since a routine plan of a large
 * network keeps each of those busy for seconds. They borrow the routine solver when that is idle.
 */
export const LANES = ["routine", "urgent"] as const;
export type Lane = (typeof LANES)[number];

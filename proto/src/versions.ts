/** Raised only together with a migration from every earlier version. */
export const PLAN_FORMAT_VERSION = 1;

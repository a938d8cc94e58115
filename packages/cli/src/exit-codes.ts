export const EXIT = {
  success: 0,
  /** A check that the user asked for. */
  checkFailed: 1,
  badInput: 2,
  /** EX_SOFTWARE. Node's own 1 for a crash would read as a failed check. */
  bug: 70,
} as const;

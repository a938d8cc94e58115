/**
 * Plans that answer a failure have a coordinator, a queue and a solver of their own, since a routine plan of a large
 * network keeps each of those busy for seconds. They borrow the routine coordinator and solver when those are idle.
 */
export const LANES = ["routine", "urgent"] as const;
export type Lane = (typeof LANES)[number];

/** The state is one number, so that it changes at once: this bit, plus twice the number of plans under way. */
const SWAPPED = 1;
const ONE_PLAN = 2;

/**
 * Which of a planner's two coordinator threads serves which lane. Failures are rare, so the urgent one would always
 * run code that V8 has not compiled yet. The two therefore swap lanes for a failure, if neither is at work.
 */
export class LaneKeeper {
  readonly #state: Int32Array;
  readonly #home: Lane;

  /** Both threads get the same `state`, which is one number in shared memory. */
  constructor(state: Int32Array, home: Lane) {
    this.#state = state;
    this.#home = home;
  }

  /** Gives the routine thread the lane of a plan that is coming, if both are idle. Returns whether that is a change. */
  makeWayFor(isUrgent: boolean): boolean {
    const [from, to] = isUrgent ? [0, SWAPPED] : [SWAPPED, 0];
    return Atomics.compareExchange(this.#state, 0, from, to) === from;
  }

  serves(isUrgent: boolean): boolean {
    const isSwapped = (Atomics.load(this.#state, 0) & SWAPPED) !== 0;
    return isUrgent === ((this.#home === "urgent") !== isSwapped);
  }

  /** Does the work if this thread serves that lane, and resolves with whether it did. No swap comes meanwhile. */
  async ifServed(isUrgent: boolean, work: () => Promise<void>): Promise<boolean> {
    Atomics.add(this.#state, 0, ONE_PLAN);
    try {
      if (!this.serves(isUrgent)) return false;
      await work();
      return true;
    } finally {
      Atomics.sub(this.#state, 0, ONE_PLAN);
    }
  }
}

import { DisconnectedError, RefusedError, type Connection, type Counter } from "@sentinel/openflow";
import { pause } from "@sentinel/runtime";
import type { Reading } from "./growth.ts";

/** How long a round waits for one switch before it asks the next as well. */
const MOST_WAIT_MS = 10;
/** Time for the switches to confirm a pointer flip. */
const GIVE_WAY_MS = 250;

/** Undefined if the switch refuses, or its connection ends. */
export async function timed<Key, Kind extends Counter>(
  read: () => Promise<ReadonlyMap<Key, Kind> | undefined>,
): Promise<Reading<Key, Kind> | undefined> {
  const askedMs = performance.now();
  const counters = await read().catch((error: unknown) => {
    if (error instanceof DisconnectedError || error instanceof RefusedError) return undefined;
    throw error;
  });
  return counters && { counters, askedMs, answeredMs: performance.now() };
}

/**
 * Asks switches in rounds, one after the other: answers that came all at once would keep a pointer flip waiting. A switch
 * that is slow holds up no other, and is not asked again until it has answered.
 */
export class Poller {
  readonly #periodMs: number;
  readonly #until: AbortSignal;
  readonly #startMs = performance.now();
  readonly #unanswered = new WeakSet<Connection>();
  #quietUntilMs = 0;

  constructor(periodMs: number, until: AbortSignal) {
    this.#periodMs = periodMs;
    this.#until = until;
  }

  /**
   * Resolves with false once polling has ended. Rounds keep to a fixed beat, as a switch's own updates of its counters
   * do, so that the lag between the two stays put.
   */
  async nextRound(): Promise<boolean> {
    const sinceMs = performance.now() - this.#startMs;
    // A timer may fire a little early, which must not make two rounds of one.
    await pause(Math.ceil(sinceMs / this.#periodMs + 0.1) * this.#periodMs - sinceMs, this.#until);
    return !this.#until.aborted;
  }

  /** Asks nothing more for a moment, so that the switches and this thread are free for a pointer flip. */
  giveWay(): void {
    this.#quietUntilMs = performance.now() + GIVE_WAY_MS;
  }

  /** Resolves when all have answered, or when most of the period is over. */
  async round(connections: readonly Connection[], ask: (connection: Connection) => Promise<void>): Promise<void> {
    const deadlineMs = performance.now() + 0.8 * this.#periodMs;
    const waitMs = Math.min(MOST_WAIT_MS, this.#periodMs / 2 / connections.length);
    const answers: Promise<void>[] = [];
    for (const connection of connections) {
      const quietMs = this.#quietUntilMs - performance.now();
      if (quietMs > 0) await pause(quietMs, this.#until);
      if (this.#unanswered.has(connection) || this.#until.aborted) continue;
      this.#unanswered.add(connection);
      const answer = ask(connection).finally(() => this.#unanswered.delete(connection));
      answers.push(answer);
      await Promise.race([answer, pause(waitMs)]);
    }
    await Promise.race([Promise.all(answers), pause(Math.max(0, deadlineMs - performance.now()), this.#until)]);
  }
}

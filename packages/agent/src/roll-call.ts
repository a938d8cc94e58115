import { cutOffAmong } from "./cut-off.ts";
import type { Fleet } from "./fleet.ts";

/** Above the round trip of any control channel on the ground. */
const ANSWER_MS = 500;

/**
 * Finds switches that have lost power, and with it the means to close their connections.
 *
 * It asks every switch for an echo, and disconnects those that are both silent and cut off. A switch that is only busy
 * still has circuits, and one that is taken for dead by mistake carries no traffic and connects again.
 */
export class RollCall {
  readonly #fleet: Fleet;
  #isCalling = false;
  #isDue = false;

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
  }

  /** Now, or once more after the one that is under way. */
  take(): void {
    this.#isDue = true;
    if (!this.#isCalling) void this.#callWhileDue();
  }

  /** Takes one after another, for as long as some work waits on the switches. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setInterval(() => this.take(), ANSWER_MS / 2);
    return work.finally(() => clearInterval(timer));
  }

  async #callWhileDue(): Promise<void> {
    const fleet = this.#fleet;
    this.#isCalling = true;
    while (this.#isDue) {
      this.#isDue = false;
      const sessions = [...fleet.sessions.values()];
      const answers = await Promise.all(sessions.map(({ connection }) => connection.answersWithin(ANSWER_MS)));
      const silent = new Set(sessions.filter((_, at) => !answers[at]));
      for (const generation of silent.size > 0 ? [fleet.live, fleet.wanted] : []) {
        if (!generation) continue;
        const absent = fleet.lacking(generation, (session) => !silent.has(session));
        const cutOff = cutOffAmong(generation, absent, (link) => fleet.isDown(link));
        const dead = [...silent].filter(({ datapathId }) => cutOff.has(datapathId));
        // If most are silent, it is likelier that they are busy, and that the one that answers is the one cut off.
        if (2 * dead.length > generation.rules.wiring.switches.length) continue;
        for (const { connection } of dead) connection.close("its circuits are down, and it does not answer");
      }
    }
    this.#isCalling = false;
  }
}

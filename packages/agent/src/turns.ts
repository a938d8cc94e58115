// One thread does all of the agent's work. Whatever is long must let flips, echoes and the lease's renewal through.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Steps } from "@sentinel/rules";

/** Runs one step in each turn of the event loop. */
export async function inTurns<Result>(steps: Steps<Result>): Promise<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    await nextTurn();
  }
}

import { isDeepStrictEqual } from "node:util";
import type { PlanOptions } from "@sentinel/model";
import type { PlanInfo } from "@sentinel/proto/api";
import { isUnavailable, type Context } from "@sentinel/runtime";
import { isSamePlan, Plans, type FinishedPlan, type MendablePlan, type Run } from "@sentinel/store";

/** A mended case keeps a detour that it may no longer need. So after this many, a routine plan solves all cases again. */
const MOST_MENDED_IN_A_ROW = 10;

/** What a baseline is planned for. */
export type Purpose = Pick<Run, "name" | "isUrgent">;

interface Held {
  readonly name: string;
  readonly info: PlanInfo | undefined;
  readonly plan: Promise<MendablePlan | undefined>;
}

/**
 * Finds the plan whose cases a run may mend: the last that became ready, if it is large. That plan cannot change while
 * the run is current, so all planners that work on the run mend the same cases.
 */
export class EarlierPlans {
  readonly #context: Context;
  readonly #plans: Plans;
  /** Only the last that was made or asked for. */
  #held: Held | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#plans = new Plans(context.database);
  }

  /** Saves reading a plan that this thread has just published. */
  hold(name: string, info: PlanInfo, { plan: { network, flows, failures }, large }: FinishedPlan): void {
    if (!large) return;
    this.#held = { name, info, plan: Promise.resolve({ ...large.lineage, plan: { network, flows, failures } }) };
  }

  forget(name: string): void {
    if (this.#held?.name === name) this.#held = undefined;
  }

  /** Reads the plan now, while its successor still waits for a baseline. */
  async readAhead(name: string): Promise<void> {
    await this.#lastReady(name);
  }

  async toMend({ name, isUrgent }: Purpose, options: PlanOptions): Promise<MendablePlan | undefined> {
    const earlier = await this.#lastReady(name);
    const isDue = earlier && earlier.mendedInARow >= MOST_MENDED_IN_A_ROW && !isUrgent;
    return !isDue && isDeepStrictEqual(earlier?.options, options) ? earlier : undefined;
  }

  async #lastReady(name: string): Promise<MendablePlan | undefined> {
    const info = await this.#plans.lastReady(name);
    if (this.#held?.name === name && isSamePlan(this.#held.info, info)) return this.#held.plan;
    const reading = (this.#held = { name, info, plan: this.#read(name, info) });
    // Redis may be back by the next call.
    reading.plan.catch(() => this.#held === reading && (this.#held = undefined));
    return reading.plan;
  }

  async #read(name: string, info: PlanInfo | undefined): Promise<MendablePlan | undefined> {
    try {
      return info && (await this.#plans.mendable(name, info.id));
    } catch (error) {
      if (isUnavailable(error)) throw error;
      // A plan that cannot be read must not stand in the way of the one that replaces it.
      this.#context.report(error, { network: name, plan: info?.id });
      return undefined;
    }
  }
}

import { isDeepStrictEqual } from "node:util";
import type { PlanOptions } from "@sentinel/model";
import type { PlanInfo } from "@sentinel/proto/api";
import { isUnavailable, type Context } from "@sentinel/runtime";
import { isSamePlan, Plans, type MendablePlan, type Run } from "@sentinel/store";

/** A mended case keeps a detour that it may no longer need. So after this many, a routine plan solves all cases again. */
const MOST_MENDED_IN_A_ROW = 10;

interface ReadAhead {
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
  #readAhead: ReadAhead | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#plans = new Plans(context.database);
  }

  /** Reads the plan now, while its successor still waits for a baseline. Only the last that was asked for is held. */
  async readAhead(name: string): Promise<void> {
    const info = await this.#lastReady(name);
    if (!this.#isReadAhead(name, info)) this.#readAhead = { name, info, plan: this.#read(name, info) };
    await this.#readAhead?.plan;
  }

  async toMend({ name, isUrgent }: Run, options: PlanOptions): Promise<MendablePlan | undefined> {
    const info = await this.#lastReady(name);
    const held = this.#isReadAhead(name, info) ? this.#readAhead?.plan : undefined;
    if (held) this.#readAhead = undefined;
    const earlier = await (held ?? this.#read(name, info));
    const isDue = earlier && earlier.mendedInARow >= MOST_MENDED_IN_A_ROW && !isUrgent;
    return !isDue && isDeepStrictEqual(earlier?.options, options) ? earlier : undefined;
  }

  #isReadAhead(name: string, info: PlanInfo | undefined): boolean {
    return this.#readAhead?.name === name && isSamePlan(this.#readAhead.info, info);
  }

  async #lastReady(name: string): Promise<PlanInfo | undefined> {
    return this.#plans.info(name, (await this.#plans.state(name)).ready);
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

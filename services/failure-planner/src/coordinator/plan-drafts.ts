import type { PlanInfo } from "@sentinel/proto/api";
import type { Context } from "@sentinel/runtime";
import { isSamePlan, Plans } from "@sentinel/store";
import { assemble, layGroundwork, type AssembledPlan, type Groundwork } from "./assembly.ts";
import type { EarlierPlans, Purpose } from "./earlier-plans.ts";

export interface Drafted {
  readonly groundwork: Groundwork;
  /** Only if it needed no worker. */
  readonly assembled: AssembledPlan | undefined;
}

interface Held extends Purpose {
  readonly bodyRecord: Buffer;
  readonly work: Promise<(Drafted & { readonly lastReady: PlanInfo | undefined }) | undefined>;
}

class NeedsWorkers extends Error {}

/**
 * Plans for the draft of a baseline, while baseline-te waits for more changes. Mostly none comes, and the plan is then
 * ready when the wait ends. The work counts only where the run would have done the very same.
 */
export class PlanDrafts {
  readonly #context: Context;
  readonly #plans: Plans;
  readonly #earlierPlans: EarlierPlans;
  /** Only the last is held. */
  #held: Held | undefined;

  constructor(context: Context, earlierPlans: EarlierPlans) {
    this.#context = context;
    this.#plans = new Plans(context.database);
    this.#earlierPlans = earlierPlans;
  }

  async begin(purpose: Purpose, bodyRecord: Buffer): Promise<void> {
    const work = this.#draft(purpose, bodyRecord).catch((error: unknown) => {
      // The run meets the same fault, if it lasts, and fails its plan with the reason.
      this.#context.report(error, { network: purpose.name });
      return undefined;
    });
    this.#held = { ...purpose, bodyRecord, work };
    await work;
  }

  forget(name: string): void {
    if (this.#held?.name === name) this.#held = undefined;
  }

  /** What has been done for this baseline already, if anything. */
  async take({ name, isUrgent }: Purpose, bodyRecord: Buffer): Promise<Drafted | undefined> {
    const held = this.#held;
    if (held?.name !== name) return undefined;
    this.#held = undefined;
    if (held.isUrgent !== isUrgent || !held.bodyRecord.equals(bodyRecord)) return undefined;
    const drafted = await held.work;
    // Its cases were mended from that plan, so no other may have become ready since.
    return isSamePlan(drafted?.lastReady, await this.#plans.lastReady(name)) ? drafted : undefined;
  }

  async #draft(purpose: Purpose, bodyRecord: Buffer): Promise<Awaited<Held["work"]>> {
    const lastReady = await this.#plans.lastReady(purpose.name);
    const groundwork = await layGroundwork(purpose, bodyRecord, this.#earlierPlans);
    try {
      const assembled = await assemble(groundwork, this.#plans, () => Promise.reject(new NeedsWorkers()));
      return { lastReady, groundwork, assembled };
    } catch (error) {
      if (error instanceof NeedsWorkers) return { lastReady, groundwork, assembled: undefined };
      throw error;
    }
  }
}

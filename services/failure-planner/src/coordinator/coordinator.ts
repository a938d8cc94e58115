import { isUnavailable, type Context } from "@sentinel/runtime";
import { Baselines, hasFailedSince, Networks, Plans, Runs } from "@sentinel/store";
import type { BaselineHead, PlannerState, Run } from "@sentinel/store";
import { JobQueue } from "../job-queue.ts";
import type { Lane, LaneKeeper } from "../lanes.ts";
import { EarlierPlans } from "./earlier-plans.ts";
import { PlanDrafts } from "./plan-drafts.ts";
import { Abandoned, PlanRun } from "./plan-run.ts";

/** After so many plans in a row have been dropped for a newer baseline, the next gives way only to a failure. */
const MOST_OVERTAKEN = 2;

interface Survey {
  readonly state: PlannerState;
  readonly running: Run | undefined;
  /** The baseline to begin on now, if there is one. */
  readonly next: BaselineHead | undefined;
}

/**
 * Turns each network's newest baseline into a plan, if that plan belongs in its lane. All of its state is in Redis, so
 * several can run side by side.
 */
export class Coordinator {
  readonly #context: Context;
  readonly #plansKept: number;
  readonly #lanes: LaneKeeper;
  readonly #queues: Readonly<Record<Lane, JobQueue>>;
  readonly #earlierPlans: EarlierPlans;
  readonly #drafts: PlanDrafts;
  readonly #networks: Networks;
  readonly #baselines: Baselines;
  readonly #plans: Plans;
  readonly #runs: Runs;

  constructor(context: Context, lanes: LaneKeeper, plansKept: number) {
    this.#context = context;
    this.#plansKept = plansKept;
    this.#lanes = lanes;
    this.#queues = { routine: new JobQueue(context, "routine"), urgent: new JobQueue(context, "urgent") };
    this.#earlierPlans = new EarlierPlans(context);
    this.#drafts = new PlanDrafts(context, this.#earlierPlans);
    this.#networks = new Networks(context.database);
    this.#baselines = new Baselines(context.database);
    this.#plans = new Plans(context.database);
    this.#runs = new Runs(context.database);
  }

  /** Gets ready for the plan that a new revision is going to need, or frees what is held for a deleted network. */
  async expect(name: string): Promise<void> {
    const isUrgent = await this.#isNextUrgent(name);
    if (isUrgent === undefined) {
      this.#earlierPlans.forget(name);
      this.#drafts.forget(name);
      return;
    }
    // A thread may have just left this network's plan to the other.
    if (this.#lanes.makeWayFor(isUrgent)) this.#context.bus.announce("baseline", name);
    if (this.#lanes.serves(isUrgent)) await this.#earlierPlans.readAhead(name);
  }

  /** Begins on the plan for a baseline that is only a draft so far. */
  async anticipate(name: string): Promise<void> {
    const isUrgent = await this.#isNextUrgent(name);
    if (isUrgent === undefined) return;
    await this.#lanes.ifServed(isUrgent, async () => {
      const bodyRecord = await this.#baselines.draft(name);
      if (bodyRecord) await this.#drafts.begin({ name, isUrgent }, bodyRecord);
    });
  }

  async advance(name: string): Promise<void> {
    const { bus, signal } = this.#context;
    while (!signal.aborted) {
      const { state, running, next } = await this.#survey(name);
      if (next) {
        if (!(await this.#runs.start(name, state, running, next))) continue;
        bus.announce("progress", name);
        // The other lane may have looked before there was anything for it to do.
        if (!this.#lanes.serves(next.source?.isUrgent ?? false)) bus.announce("baseline", name);
        continue;
      }
      if (!running) return;
      const wasServed = await this.#lanes.ifServed(running.isUrgent, () => this.#complete(running));
      if (!wasServed) return;
    }
  }

  /** Whether a failure waits for the baseline that is to come. Undefined if there is no such network. */
  async #isNextUrgent(name: string): Promise<boolean | undefined> {
    const [network, baseline] = await Promise.all([this.#networks.info(name), this.#baselines.head(name)]);
    return network && hasFailedSince(network, baseline);
  }

  async #survey(name: string): Promise<Survey> {
    const [state, running, baseline] = await Promise.all([
      this.#plans.state(name),
      this.#runs.current(name),
      this.#baselines.head(name),
    ]);
    const isNew = baseline.info !== undefined && baseline.info.id !== state.started;
    const mayBegin = !running || state.overtaken < MOST_OVERTAKEN || (baseline.source?.isUrgent && !running.isUrgent);
    return { state, running, next: isNew && mayBegin ? baseline : undefined };
  }

  async #complete(running: Run): Promise<void> {
    const { log, bus } = this.#context;
    const { name, id } = running;
    const fields = { network: name, revision: (await this.#runs.running(name))?.revision, plan: id };
    const { routine, urgent } = this.#queues;
    // Workers of the first release know only the routine queue, and NATS may allow no second stream.
    const queue = running.isUrgent && (await urgent.isServed()) ? urgent : routine;
    const run = new PlanRun(this.#context, queue, running, async () => (await this.#survey(name)).next !== undefined);
    try {
      const assembled = await run.compute(this.#earlierPlans, this.#drafts);
      const figures = { ...assembled.figures, timings: run.timings };
      const info = await this.#runs.publish(running, assembled, figures, this.#plansKept);
      if (info) {
        this.#earlierPlans.hold(name, info, assembled);
        log.info({ ...fields, ...figures }, "plan ready");
      }
    } catch (error) {
      if (isUnavailable(error)) throw error;
      if (error instanceof Abandoned) log.info(fields, "plan dropped");
      else if (await this.#runs.fail(running, (error as Error).message))
        log.error({ ...fields, err: error }, "plan failed");
    }
    bus.announce("plan", name);
  }
}

import { casesOf, largest } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import type { BaselineInfo, PlanInfo } from "@sentinel/proto/api";
import { isUnavailable, type Context } from "@sentinel/runtime";
import { Baselines, Plans, Runs, type PlannerState } from "@sentinel/store";
import { JobQueue } from "../job-queue.ts";
import { Abandoned, PlanRun } from "./plan-run.ts";

/** After so many plans in a row have been dropped for a newer baseline, the next is finished whatever comes. */
const MOST_OVERTAKEN = 2;

interface Survey {
  readonly state: PlannerState;
  readonly runningId: number | undefined;
  /** The baseline to begin on now, if there is one. */
  readonly next: BaselineInfo | undefined;
}

function figuresOf(plan: WholePlan): Partial<PlanInfo> {
  const { flows, failures } = plan;
  const risks = plan.risks?.cases ?? [];
  const worst = casesOf(plan)
    .sort((a, b) => b.settled.maxUtilization - a.settled.maxUtilization)
    .at(0);
  return {
    worstCircuit: worst?.name ?? "",
    worstUtilization: worst?.settled.maxUtilization ?? 0,
    unprotectedMbps: largest(failures.map(({ settled }) => settled.lostMbps)),
    riskCount: risks.length,
    riskCutOffMbps: largest(risks.map(({ risk }) => risk?.cutOffMbps ?? 0)),
    riskAvoidableMbps: largest(risks.map(({ transient }) => transient.avoidableMbps ?? 0)),
    unroutableMbps: flows.reduce((sum, { tunnels, rateMbps }) => sum + (tunnels.length === 0 ? rateMbps : 0), 0),
  };
}

/** Turns each network's newest baseline into a plan. All of its state is in Redis, so several can run side by side. */
export class Coordinator {
  readonly #context: Context;
  readonly #plansKept: number;
  readonly #queue: JobQueue;
  readonly #baselines: Baselines;
  readonly #plans: Plans;
  readonly #runs: Runs;

  constructor(context: Context, plansKept: number) {
    this.#context = context;
    this.#plansKept = plansKept;
    this.#queue = new JobQueue(context);
    this.#baselines = new Baselines(context.database);
    this.#plans = new Plans(context.database);
    this.#runs = new Runs(context.database);
  }

  async advance(name: string): Promise<void> {
    while (!this.#context.signal.aborted) {
      const { state, runningId, next } = await this.#survey(name);
      if (next) {
        if (await this.#runs.start(name, state, runningId, next)) this.#context.bus.announce("progress", name);
      } else if (runningId === undefined) return;
      else await this.#complete(name, runningId);
    }
  }

  async #survey(name: string): Promise<Survey> {
    const [state, runningId, { info }] = await Promise.all([
      this.#plans.state(name),
      this.#runs.runningId(name),
      this.#baselines.head(name),
    ]);
    const isNew = info !== undefined && info.id !== state.started;
    const mayBegin = runningId === undefined || state.overtaken < MOST_OVERTAKEN;
    return { state, runningId, next: isNew && mayBegin ? info : undefined };
  }

  async #complete(name: string, id: number): Promise<void> {
    const { log, bus } = this.#context;
    const fields = { network: name, revision: (await this.#runs.running(name))?.revision, plan: id };
    const run = new PlanRun(
      this.#context,
      this.#queue,
      name,
      id,
      async () => (await this.#survey(name)).next !== undefined,
    );
    try {
      const plan = await run.compute();
      const figures = { ...figuresOf(plan), timings: run.timings };
      if (await this.#runs.publish(name, id, plan, figures, this.#plansKept))
        log.info({ ...fields, ...figures }, "plan ready");
    } catch (error) {
      if (isUnavailable(error)) throw error;
      if (error instanceof Abandoned) log.info(fields, "plan dropped");
      else if (await this.#runs.fail(name, id, (error as Error).message))
        log.error({ ...fields, err: error }, "plan failed");
    }
    bus.announce("plan", name);
  }
}

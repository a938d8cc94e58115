import { SentinelError, type WholePlan } from "@sentinel/proto";
import type { PlanInfo, WatchPlansResponse } from "@sentinel/proto/api";
import { joinPlan, type Database } from "@sentinel/runtime";
import { existing, Networks, Plans, Runs, type PlannerState } from "@sentinel/store";

/** How many plans stay in memory for the queries that need a whole one. */
const WHOLE_PLANS_KEPT = 2;

const marked = (info: PlanInfo, { active, pinned }: PlannerState): PlanInfo => ({
  ...info,
  active: info.id === active,
  pinned: info.id === pinned,
});

export interface PlanRequest {
  readonly name: string;
  readonly planId: number;
}

/** Finds the plan that a request means. */
export class Catalogue {
  readonly #networks: Networks;
  readonly #plans: Plans;
  readonly #runs: Runs;
  readonly #whole = new Map<string, Promise<WholePlan>>();

  constructor(database: Database) {
    this.#networks = new Networks(database);
    this.#plans = new Plans(database);
    this.#runs = new Runs(database);
  }

  async all(name: string): Promise<PlanInfo[]> {
    const [network, running, finished, state] = await Promise.all([
      this.#networks.info(name),
      this.#runs.running(name),
      this.#plans.infos(name),
      this.#plans.state(name),
    ]);
    existing(name, network);
    const unfinished = running && !finished.some(({ id }) => id === running.id) ? [running] : [];
    return [...unfinished, ...finished].map((info) => marked(info, state));
  }

  async overview(name: string): Promise<WatchPlansResponse> {
    const plans = await this.all(name);
    return {
      running: plans.find(({ state }) => state === "PLAN_STATE_RUNNING"),
      finished: plans.find(({ state }) => state !== "PLAN_STATE_RUNNING"),
      active: plans.find(({ active }) => active),
    };
  }

  async find({ name, planId }: PlanRequest): Promise<PlanInfo> {
    const state = await this.#plans.state(name);
    const finished = await this.#plans.info(name, planId === 0 ? state.active : planId);
    if (finished) return marked(finished, state);
    const found = (await this.all(name)).find(({ id, active }) => (planId === 0 ? active : id === planId));
    if (found) return found;
    throw new SentinelError(
      "not-found",
      `plan_id: network ${name} has no ${planId === 0 ? "plan that is ready yet" : `plan ${planId}`}`,
    );
  }

  async findReady(request: PlanRequest): Promise<PlanInfo> {
    const info = await this.find(request);
    if (info.state === "PLAN_STATE_READY") return info;
    const why = info.state === "PLAN_STATE_FAILED" ? `failed: ${info.error}` : "is still being computed";
    throw new SentinelError("failed-precondition", `plan_id: plan ${info.id} ${why}`);
  }

  async whole(request: PlanRequest): Promise<{ planId: number; plan: WholePlan }> {
    const info = await this.findReady(request);
    const key = `${request.name} ${info.id} ${info.endTime?.getTime() ?? 0}`;
    const loading = this.#whole.get(key) ?? joinPlan(this.#plans.stream(request.name, info)).then(({ plan }) => plan);
    this.#whole.delete(key);
    this.#whole.set(key, loading);
    for (const old of [...this.#whole.keys()].slice(0, -WHOLE_PLANS_KEPT)) this.#whole.delete(old);
    loading.catch(() => this.#whole.delete(key));
    return { planId: info.id, plan: await loading };
  }
}

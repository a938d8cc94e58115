import type { NetworkAgent } from "@sentinel/agent";
import type { WholePlan } from "@sentinel/proto";
import type { PlanInfo } from "@sentinel/proto/api";
import { Bell, isUnavailable, joinPlan, type Context } from "@sentinel/runtime";
import { isSamePlan, Plans } from "@sentinel/store";

/** A plan that a switch has refused is offered again after this, in case someone has made room. */
const REFUSED_RETRY_MS = 30_000;

/** Puts a network's active plan on its switches, and knows which plan each fingerprint stands for. */
export class PlanFollower {
  /** Entries and groups that its installs have changed. */
  ruleChanges = 0;
  readonly #context: Context;
  readonly #name: string;
  readonly #agent: NetworkAgent;
  readonly #plans: Plans;
  readonly #bell = new Bell();
  readonly #infos = new WeakMap<WholePlan, PlanInfo>();
  /** By fingerprint, the last two that went in. */
  readonly #installed = new Map<string, PlanInfo>();
  #incoming: { info: PlanInfo; plan: WholePlan; isPinned: boolean } | undefined;
  #superseded = new AbortController();
  #trouble: { info: PlanInfo; message: string; retryAtMs: number } | undefined;
  #done: PlanInfo | undefined;

  constructor(context: Context, name: string, agent: NetworkAgent, until: AbortSignal) {
    this.#context = context;
    this.#name = name;
    this.#agent = agent;
    this.#plans = new Plans(context.database);
    context.repeat(() => this.#installActivePlan(), { bell: this.#bell, until });
  }

  /** Why the active plan is not the one in use, if something stands in the way. */
  get trouble(): string | undefined {
    return this.#trouble?.message;
  }

  /** The active plan, while it has yet to go in. Undefined for a pinned one, which no newer plan would replace. */
  get replaceableIncoming(): WholePlan | undefined {
    return this.#incoming?.isPinned === false ? this.#incoming.plan : undefined;
  }

  infoOf(fingerprint: string | undefined): PlanInfo | undefined {
    return this.#installed.get(fingerprint ?? "");
  }

  tryAgain(): void {
    this.#bell.ring();
  }

  /** The new plan may do without the switch that an install is waiting for. */
  planChanged(): void {
    this.#superseded.abort();
    this.#bell.ring();
  }

  /** The agent's pointers have moved to the plan that it now has in use. */
  switched(fingerprint: string): void {
    const info = this.#agent.planInUse && this.#infos.get(this.#agent.planInUse);
    if (!info) return;
    this.#installed.delete(fingerprint);
    this.#installed.set(fingerprint, info);
    for (const old of [...this.#installed.keys()].slice(0, -2)) this.#installed.delete(old);
    this.#bell.ring();
  }

  async #installActivePlan(): Promise<void> {
    const { signal } = (this.#superseded = new AbortController());
    const state = await this.#plans.state(this.#name);
    const inUse = [...this.#installed.values()].at(-1);
    // Should this fail, as in a full Redis, plans must still go in.
    if (inUse && inUse.id !== state.installed)
      await this.#plans.noteInstalled(this.#name, inUse).catch(() => undefined);

    const info = await this.#plans.info(this.#name, state.active);
    if (!isSamePlan(info, this.#trouble?.info)) this.#trouble = undefined;
    if (!info || isSamePlan(info, this.#done) || performance.now() < (this.#trouble?.retryAtMs ?? 0)) return;
    const plan = this.#incoming && isSamePlan(this.#incoming.info, info) ? this.#incoming.plan : await this.#read(info);
    const isPinned = state.pinned !== undefined;
    this.#incoming = { info, plan, isPinned };
    this.#done = undefined;

    const fields = { network: this.#name, revision: info.revision, plan: info.id };
    try {
      const earlierPlans = (): AsyncGenerator<WholePlan> => this.#keptPlans(state.installed);
      const installation = await this.#agent.install(plan, { earlierPlans, signal, avoidDeadCircuits: !isPinned });
      this.ruleChanges += installation.changes;
      this.#done = info;
      this.#trouble = this.#incoming = undefined;
      this.#context.log.info({ ...fields, ...installation }, "plan installed");
    } catch (error) {
      if (error === signal.reason) return;
      const message = `plan ${info.id}: ${(error as Error).message}`;
      if (message !== this.#trouble?.message)
        this.#context.log.warn({ ...fields, reason: message }, "plan not installed");
      const retryAtMs = performance.now() + (isUnavailable(error) ? 0 : REFUSED_RETRY_MS);
      this.#trouble = { info, message, retryAtMs };
    }
  }

  /** The likeliest to be on the switches first. */
  async *#keptPlans(installedId: number | undefined): AsyncGenerator<WholePlan> {
    const ready = (await this.#plans.infos(this.#name)).filter(({ state }) => state === "PLAN_STATE_READY");
    for (const info of ready.sort((a, b) => Number(b.id === installedId) - Number(a.id === installedId))) {
      // One that has just been dropped, or is damaged, must not keep the active plan out.
      const plan = await this.#read(info).catch((error: unknown) => {
        if (isUnavailable(error)) throw error;
      });
      if (plan) yield plan;
    }
  }

  async #read(info: PlanInfo): Promise<WholePlan> {
    const { plan } = await joinPlan(this.#plans.stream(this.#name, info));
    this.#infos.set(plan, info);
    return plan;
  }
}

import { NetworkAgent, type AgentEvent, type NetworkAgentOptions } from "@sentinel/agent";
import type { Connection } from "@sentinel/openflow";
import type { WholePlan } from "@sentinel/proto";
import type { GetAgentStatusResponse, PlanInfo } from "@sentinel/proto/api";
import type { Wiring } from "@sentinel/rules";
import { Bell, isUnavailable, joinPlan, type Context } from "@sentinel/runtime";
import { Plans } from "@sentinel/store";
import { FailoverLog } from "./failover-log.ts";
import { LinkReporter } from "./link-reporter.ts";
import type { AgentMetrics } from "./metrics.ts";
import type { TopologyLink } from "./topology-link.ts";

/** A plan that a switch has refused is offered again after this, in case someone has made room. */
const REFUSED_RETRY_MS = 30_000;
const BROKEN_FLOWS_LISTED = 1000;

/** One network in the care of the active agent: it installs the active plan, and reports circuits to topology. */
export class Site {
  /** By datapath id. */
  readonly connections = new Map<string, Connection>();
  readonly #context: Context;
  readonly #topology: TopologyLink;
  readonly #name: string;
  readonly #agent: NetworkAgent;
  readonly #links: LinkReporter;
  readonly #failovers: FailoverLog;
  readonly #bells = { plan: new Bell(), links: new Bell() };
  readonly #ended = new AbortController();
  #known: { revision: number; downCircuits: readonly string[] } = { revision: 0, downCircuits: [] };
  /** By fingerprint, the last two that went in. */
  readonly #installed = new Map<string, PlanInfo>();
  #incoming: { info: PlanInfo; plan: WholePlan } | undefined;
  #trouble: { planId: number; message: string; retryAtMs: number } | undefined;
  #doneId: number | undefined;
  #reportFailure: string | undefined;
  #ruleChanges = 0;

  constructor(
    context: Context,
    topology: TopologyLink,
    metrics: AgentMetrics,
    name: string,
    options: NetworkAgentOptions,
  ) {
    this.#context = context;
    this.#topology = topology;
    this.#name = name;
    this.#failovers = new FailoverLog(metrics, name);
    this.#agent = new NetworkAgent({ ...options, onEvent: (event) => this.#record(event) });
    this.#links = new LinkReporter(
      options,
      (datapathId) => this.connections.get(datapathId),
      () => this.#bells.links.ring(),
    );
    // Apart, so that a slow install never holds back the news of a failure.
    context.repeat(() => this.#installActivePlan(), { bell: this.#bells.plan, until: this.#ended.signal });
    context.repeat(() => this.#reportLinks(), { bell: this.#bells.links, until: this.#ended.signal });
  }

  /** None are while the active plan cannot go in. */
  get switchesInSync(): number {
    return this.#trouble ? 0 : this.#agent.overview().switches.filter(({ isInSync }) => isInSync).length;
  }

  get awaitedSwitches(): string[] {
    return [];
  }

  get unreportedCircuits(): string[] {
    return Object.values(this.#links.newsFor(this.#known.downCircuits)).flat();
  }

  /** With the network as Redis has it now. Its revision may be lower than before, since Redis can go back in time. */
  follow(wiring: Wiring, known: { revision: number; downCircuits: readonly string[] }): void {
    this.#known = known;
    this.#links.follow(wiring.links);
    this.#look();
  }

  planChanged(): void {
    this.#bells.plan.ring();
  }

  adopt(connection: Connection): void {
    const { datapathId } = connection;
    this.connections.set(datapathId, connection);
    this.#agent.adopt(connection);
    // After the flip, which must not wait for a look at every circuit.
    connection.on("port", () => queueMicrotask(() => this.#look()));
    void connection.closed.then(
      () => this.connections.get(datapathId) === connection && this.connections.delete(datapathId),
    );
    this.#look();
    this.planChanged();
  }

  stop(): void {
    this.#ended.abort();
    this.#links.follow([]);
    this.#agent.stop();
  }

  /** `switches` has only those of the plan in use. */
  async status(checkFlows: boolean): Promise<Omit<GetAgentStatusResponse, "active">> {
    const flows = checkFlows ? (await this.#agent.status()).flows : undefined;
    const { fingerprint = "", activeCase = "", switches } = this.#agent.overview();
    const inUse = this.#installed.get(fingerprint);
    return {
      planId: inUse?.id ?? 0,
      revision: inUse?.revision ?? 0,
      error: this.#trouble?.message ?? "",
      activeCase,
      downCircuits: this.#links.unusable,
      awaitedSwitches: this.awaitedSwitches,
      unreportedCircuits: this.unreportedCircuits,
      failovers: this.#failovers.entries,
      ruleChanges: this.#ruleChanges,
      switches: switches.map(({ name, datapathId, isConnected, refusal = "", fingerprint: held = "" }) => ({
        ...{ name, datapathId, refusal, connected: isConnected },
        confirmedPlanId: this.#installed.get(held)?.id ?? 0,
      })),
      flows: flows && {
        ...{ upCount: flows.up, brokenCount: flows.broken.length, unknownCount: flows.unknown.length },
        broken: flows.broken.slice(0, BROKEN_FLOWS_LISTED),
      },
    };
  }

  #look(): void {
    if (this.#ended.signal.aborted) return;
    for (const circuit of this.#links.look())
      if (!this.#known.downCircuits.includes(circuit)) this.#failovers.failed(circuit);
    this.#bells.links.ring();
  }

  async #reportLinks(): Promise<void> {
    const news = this.#links.newsFor(this.#known.downCircuits);
    if (news.downCircuits.length + news.upCircuits.length === 0) return;
    const fields = { network: this.#name, ...news };
    try {
      this.#known = (await this.#topology.report({ name: this.#name, ...news })) ?? this.#known;
      this.#reportFailure = undefined;
      this.#context.log.info({ ...fields, revision: this.#known.revision }, "link state reported");
    } catch (error) {
      const reason = (error as Error).message;
      if (reason !== this.#reportFailure) this.#context.log.warn({ ...fields, reason }, "link state not reported");
      this.#reportFailure = reason;
    }
  }

  async #installActivePlan(): Promise<void> {
    const plans = new Plans(this.#context.database);
    const info = await plans.info(this.#name, (await plans.state(this.#name)).active);
    if (info?.id !== this.#trouble?.planId) this.#trouble = undefined;
    if (!info || info.id === this.#doneId || performance.now() < (this.#trouble?.retryAtMs ?? 0)) return;
    const incoming =
      this.#incoming?.info.id === info.id ? this.#incoming : await joinPlan(plans.stream(this.#name, info));
    this.#incoming = incoming;

    const fields = { network: this.#name, revision: info.revision, plan: info.id };
    try {
      const installation = await this.#agent.install(incoming.plan);
      this.#ruleChanges += installation.changes;
      this.#doneId = info.id;
      this.#trouble = this.#incoming = undefined;
      this.#context.log.info({ ...fields, ...installation }, "plan installed");
    } catch (error) {
      const message = `plan ${info.id}: ${(error as Error).message}`;
      if (message !== this.#trouble?.message)
        this.#context.log.warn({ ...fields, reason: message }, "plan not installed");
      const retryAtMs = performance.now() + (isUnavailable(error) ? 0 : REFUSED_RETRY_MS);
      this.#trouble = { planId: info.id, message, retryAtMs };
    }
  }

  #record(event: AgentEvent): void {
    if (event.type === "flipped" && this.#agent.overview().downCircuits.includes(event.circuit))
      this.#failovers.flipped(event.circuit, event.switches, event.flipMs);
    if (event.type === "repaired") this.#ruleChanges += event.changes;
    if (event.type === "switched" && this.#incoming) {
      const { info, plan } = this.#incoming;
      this.#installed.delete(event.fingerprint);
      this.#installed.set(event.fingerprint, info);
      for (const old of [...this.#installed.keys()].slice(0, -2)) this.#installed.delete(old);
      this.#failovers.replanned(new Set(plan.network.links.map(({ circuit }) => circuit)));
    }
    const { type, ...fields } = event;
    this.#context.log[type === "refused" || type === "rejected" ? "warn" : "info"](
      { network: this.#name, ...fields },
      type,
    );
  }
}

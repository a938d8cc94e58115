import { NetworkAgent, type AgentEvent, type EdgePort, type NetworkAgentOptions } from "@sentinel/agent";
import { linksOfCircuits, Reachability } from "@sentinel/model";
import type { Connection } from "@sentinel/openflow";
import type { Network } from "@sentinel/proto";
import type { GetAgentStatusRequest, GetAgentStatusResponse } from "@sentinel/proto/api";
import type { Wiring } from "@sentinel/rules";
import { Bell, type Context } from "@sentinel/runtime";
import type { StoredNetwork } from "@sentinel/store";
import { FailoverLog } from "./failover-log.ts";
import { LinkReporter } from "./link-reporter.ts";
import type { Pace } from "./measuring/demand-tally.ts";
import { Measurer } from "./measuring/measurer.ts";
import type { AgentMetrics } from "./metrics.ts";
import { Outlooks, type Outlook } from "./outlook.ts";
import { PlanFollower } from "./plan-follower.ts";
import { Stalemate } from "./stalemate.ts";
import type { TopologyLink } from "./topology-link.ts";

const BROKEN_FLOWS_LISTED = 1000;

export interface SiteOptions extends NetworkAgentOptions, Pace {
  /** How long a switch may hold a plan up, if traffic is being lost meanwhile. */
  readonly giveUpMs: number;
}

/** One network in the care of the active agent: it installs the active plan, and reports circuits and demands to topology. */
export class Site {
  /** By datapath id. */
  readonly connections = new Map<string, Connection>();
  readonly measurer: Measurer;
  readonly #context: Context;
  readonly #topology: TopologyLink;
  readonly #name: string;
  readonly #agent: NetworkAgent;
  readonly #links: LinkReporter;
  readonly #failovers: FailoverLog;
  readonly #follower: PlanFollower;
  readonly #stalemate: Stalemate;
  readonly #outlooks = new Outlooks();
  readonly #linkBell = new Bell();
  readonly #ended = new AbortController();
  #known: { revision: number; downCircuits: readonly string[] } = { revision: 0, downCircuits: [] };
  #network: Network | undefined;
  #reportFailure: string | undefined;
  #repairs = 0;

  constructor(context: Context, topology: TopologyLink, metrics: AgentMetrics, name: string, options: SiteOptions) {
    this.#context = context;
    this.#topology = topology;
    this.#name = name;
    this.#failovers = new FailoverLog(metrics, name);
    this.#agent = new NetworkAgent({ ...options, onEvent: (event) => this.#record(event) });
    this.#links = new LinkReporter(
      options,
      (datapathId) => this.connections.get(datapathId),
      this.#agent,
      () => this.#linkBell.ring(),
    );
    this.#stalemate = new Stalemate(options.giveUpMs);
    // Apart, so that a slow install never holds back the news of a failure.
    this.#follower = new PlanFollower(context, name, this.#agent, this.#ended.signal);
    context.repeat(() => this.#reportLinks(), { bell: this.#linkBell, until: this.#ended.signal });
    const measured = { name, agent: this.#agent, connections: this.connections, until: this.#ended.signal };
    const now = { unusable: () => this.#links.unusable, outlook: () => this.#outlook() };
    this.measurer = new Measurer(context, topology, { ...measured, ...now }, options);
  }

  /** None are while the active plan cannot go in. */
  get switchesInSync(): number {
    return this.#follower.trouble !== undefined
      ? 0
      : this.#agent.overview().switches.filter(({ isInSync }) => isInSync).length;
  }

  get awaitedSwitches(): string[] {
    return this.#agent.overview().awaitedSwitches;
  }

  get downCircuits(): string[] {
    return this.#links.unusable;
  }

  get downEdgePorts(): EdgePort[] {
    return this.#agent.downEdgePorts;
  }

  get miscabledCircuits(): string[] {
    return this.#agent.overview().miscabled.map(({ circuit }) => circuit);
  }

  get unreportedCircuits(): string[] {
    return Object.values(this.#links.newsFor(this.#known.downCircuits)).flat();
  }

  /** With the network as Redis has it now. Its revision may be lower than before, since Redis can go back in time. */
  follow(wiring: Wiring, stored: StoredNetwork): void {
    this.#known = stored.info;
    this.#network = stored.network;
    this.measurer.follow(stored);
    this.#links.follow(wiring.links);
    this.#agent.checkCables(wiring.links);
    this.#look();
  }

  planChanged(): void {
    this.#follower.planChanged();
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
    this.#follower.tryAgain();
  }

  stop(): void {
    this.#ended.abort();
    this.#links.follow([]);
    this.#agent.stop();
  }

  /** What is being lost now. */
  async losses(): Promise<Pick<GetAgentStatusResponse, "verdict" | "cutOffSwitches">> {
    const outlook = await this.#outlook();
    const network = this.#network;
    if (!outlook || !network) return { cutOffSwitches: [] };
    // A plan that does without their circuits says nothing of switches that only pass traffic on.
    const parted = new Reachability(network).cutOffBy(linksOfCircuits(network, this.#links.unusable));
    return { verdict: outlook.verdict, cutOffSwitches: [...new Set([...outlook.cutOffSwitches, ...parted])] };
  }

  /** `switches` has only those of the plan in use. */
  async status({ checkFlows, withLoads }: GetAgentStatusRequest): Promise<Omit<GetAgentStatusResponse, "active">> {
    const loads = withLoads ? await this.measurer.loads() : { loads: [] };
    const flows = checkFlows ? (await this.#agent.status()).flows : undefined;
    const losses = await this.losses();
    const { fingerprint = "", activeCase = "", switches, miscabled } = this.#agent.overview();
    const inUse = this.#follower.infoOf(fingerprint);
    return {
      planId: inUse?.id ?? 0,
      revision: inUse?.revision ?? 0,
      error: this.#follower.trouble ?? "",
      activeCase,
      ...losses,
      planVerdict: inUse?.verdict,
      downCircuits: this.#links.unusable,
      upCircuits: this.#links.seenUp,
      awaitedSwitches: this.awaitedSwitches,
      unreportedCircuits: this.unreportedCircuits,
      miscabled,
      ...loads,
      measuring: this.measurer.measuring,
      failovers: this.#failovers.entries,
      ruleChanges: this.#repairs + this.#follower.ruleChanges,
      switches: switches.map(({ name, datapathId, isConnected, refusal = "", fingerprint: held = "", neighbours }) => ({
        ...{ name, datapathId, refusal, connected: isConnected, neighbourCount: neighbours },
        confirmedPlanId: this.#follower.infoOf(held)?.id ?? 0,
      })),
      flows: flows && {
        ...{ upCount: flows.up, brokenCount: flows.broken.length, unknownCount: flows.unknown.length },
        broken: flows.broken.slice(0, BROKEN_FLOWS_LISTED),
      },
    };
  }

  #outlook(): Promise<Outlook> | undefined {
    const plan = this.#agent.planInUse;
    return plan && this.#outlooks.of(plan, this.#agent.overview());
  }

  #look(): void {
    if (this.#ended.signal.aborted) return;
    for (const circuit of this.#links.look())
      if (!this.#known.downCircuits.includes(circuit)) this.#failovers.failed(circuit);
    this.#linkBell.ring();
    this.#announce();
  }

  /** Wakes those who watch the status. */
  #announce(): void {
    this.#context.bus.announceHereToo("switches", this.#name);
  }

  async #reportLinks(): Promise<void> {
    const news = this.#links.newsFor(this.#known.downCircuits);
    news.downCircuits.push(...this.#circuitsToGiveUp().filter((circuit) => !news.downCircuits.includes(circuit)));
    if (news.downCircuits.length + news.upCircuits.length === 0) return;
    const fields = { network: this.#name, ...news };
    try {
      this.#known = (await this.#topology.reportLinks({ name: this.#name, ...news })) ?? this.#known;
      this.#reportFailure = undefined;
      this.#context.log.info({ ...fields, revision: this.#known.revision }, "link state reported");
    } catch (error) {
      const reason = (error as Error).message;
      if (reason !== this.#reportFailure) this.#context.log.warn({ ...fields, reason }, "link state not reported");
      this.#reportFailure = reason;
    }
  }

  /** They are reported as down, and like any others come back once both of their ends are seen. */
  #circuitsToGiveUp(): string[] {
    const [inUse, next] = [this.#agent.planInUse, this.#follower.replaceableIncoming];
    const choice = this.#stalemate.judge(this.awaitedSwitches, inUse, next, this.#links.unusable);
    const circuits = choice?.circuits.filter((circuit) => !this.#known.downCircuits.includes(circuit)) ?? [];
    if (circuits.length > 0) this.#context.log.warn({ network: this.#name, ...choice }, "planning without switches");
    return circuits;
  }

  #record(event: AgentEvent): void {
    if (event.type === "flipped" && this.#agent.overview().downCircuits.includes(event.circuit))
      this.#failovers.flipped(event.circuit, event.switches, event.flipMs);
    if (event.type === "miscabled" || event.type === "recabled") this.#look();
    if (event.type === "circuit") this.measurer.interrupt();
    if (event.type === "repaired") this.#repairs += event.changes;
    if (event.type === "switched") {
      this.#follower.switched(event.fingerprint);
      this.#failovers.replanned(new Set(this.#agent.planInUse?.network.links.map(({ circuit }) => circuit)));
    }
    this.#announce();
    const { type, ...fields } = event;
    const isTrouble = type === "edge" ? event.isDown : ["refused", "rejected", "miscabled", "crowded"].includes(type);
    this.#context.log[isTrouble ? "warn" : "info"]({ network: this.#name, ...fields }, type);
  }
}

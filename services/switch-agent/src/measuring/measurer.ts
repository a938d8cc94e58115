import type { NetworkAgent } from "@sentinel/agent";
import { pairKey } from "@sentinel/model";
import type { Connection } from "@sentinel/openflow";
import type { Switch, WholePlan } from "@sentinel/proto";
import type { GetAgentStatusResponse, LinkLoad, Measuring } from "@sentinel/proto/api";
import type { Context } from "@sentinel/runtime";
import type { StoredNetwork } from "@sentinel/store";
import { linkKey, type Outlook } from "../outlook.ts";
import type { TopologyLink } from "../topology-link.ts";
import { DemandReporter } from "./demand-reporter.ts";
import { DemandTally, type FlowReading, type Pace } from "./demand-tally.ts";
import { LinkMeter } from "./link-meter.ts";
import { Poller, timed } from "./poller.ts";

/** What a measurer needs of its site. */
export interface Measured {
  readonly name: string;
  readonly agent: NetworkAgent;
  /** By datapath id. */
  readonly connections: ReadonlyMap<string, Connection>;
  /** The circuits that are down, miscabled or in their hold-down. */
  readonly unusable: () => readonly string[];
  /** Undefined while no plan is in use. */
  readonly outlook: () => Promise<Outlook> | undefined;
  readonly until: AbortSignal;
}

/** What a plan says about whose readings can be trusted. */
interface PlanFacts {
  readonly circuits: ReadonlySet<string>;
  /** By `pairKey`. */
  readonly pathless: ReadonlySet<string>;
}

/**
 * Reads one network's counters: the ports' for the load of each link, and if its demands are measured, the flows'.
 *
 * Hosts send less while their packets are lost, and more afterwards, and neither is their demand. So no flow is counted
 * while the plan in use has a dead circuit, nor any flow that has no path, or whose site at either end is unplugged.
 */
export class Measurer {
  readonly #context: Context;
  readonly #site: Measured;
  readonly #pace: Pace;
  readonly #poller: Poller;
  readonly #reporter: DemandReporter;
  readonly #links = new LinkMeter();
  readonly #facts = new WeakMap<WholePlan, PlanFacts>();
  #stored: Pick<StoredNetwork, "info" | "network"> | undefined;
  /** Set while demands are measured. The interval begins with the first round under a plan. */
  #interval: { readonly tally: DemandTally; startMs?: number } | undefined;
  #loadTime: Date | undefined;

  constructor(context: Context, topology: TopologyLink, site: Measured, { measureMs, intervalMs }: Pace) {
    this.#context = context;
    this.#site = site;
    // An interval is a whole number of rounds.
    this.#pace = { measureMs, intervalMs: Math.max(1, Math.round(intervalMs / measureMs)) * measureMs };
    this.#poller = new Poller(measureMs, AbortSignal.any([site.until, context.signal]));
    this.#reporter = new DemandReporter(context, topology, site.name, site.until);
    void context.spawn(async () => {
      while (await this.#poller.nextRound())
        await this.#round().catch((error: unknown) => context.report(error, { network: site.name }));
    });
  }

  /** Undefined unless demands are measured. */
  get measuring(): Measuring | undefined {
    return this.#interval && this.#reporter.status;
  }

  follow(stored: Pick<StoredNetwork, "info" | "network">): void {
    const isOn = stored.info.measureDemands === true;
    this.#stored = stored;
    this.#site.agent.countFlows(isOn);
    if (!isOn) this.#reporter.forget();
    this.#interval = isOn ? (this.#interval ?? { tally: new DemandTally(this.#pace) }) : undefined;
  }

  /** A circuit of the plan in use has failed or come back. */
  interrupt(): void {
    this.#poller.giveWay();
    this.#interval?.tally.interrupt();
  }

  async loads(): Promise<Pick<GetAgentStatusResponse, "loads" | "loadTime">> {
    const planned = (await this.#site.outlook())?.loadMbps;
    if (!planned || !this.#stored) return { loads: [] };
    const { network, info } = this.#stored;
    const loads: LinkLoad[] = network.links.map((link) =>
      this.#links.loadOf(link, planned.get(linkKey(link.circuit, link.from)) ?? 0, info.headroom),
    );
    return { loads, loadTime: this.#loadTime };
  }

  async #round(): Promise<void> {
    const { agent, connections, name } = this.#site;
    const plan = agent.planInUse;
    if (!plan) return;
    const startMs = performance.now();
    const switches = new Map(plan.network.switches.map((each) => [connections.get(each.datapathId ?? ""), each]));
    const unplugged = new Set(plan.network.switches.filter((each) => this.#isUnplugged(each)).map((each) => each.name));
    const connected = [...switches.keys()].filter((connection) => connection !== undefined);
    await this.#poller.round(connected, async (connection) => {
      const at = switches.get(connection);
      if (at) await this.#read(at, connection, unplugged);
    });

    this.#links.endRound(startMs);
    this.#loadTime = new Date();
    this.#endIntervalIfDue(plan, startMs);
    this.#context.bus.announceHereToo("switches", name);
  }

  async #read({ name, edges }: Switch, connection: Connection, unplugged: ReadonlySet<string>): Promise<void> {
    // The flows first, so that it is their reading that shows if the switch has hung.
    if (this.#interval && edges.length > 0) {
      const { tally } = this.#interval;
      const flows = await timed(() => this.#site.agent.readFlowCounters(connection));
      tally.add(name, flows && this.#trusted(name, flows, unplugged));
    }
    const ports = await timed(() => connection.readPortCounters());
    if (ports) this.#links.add(name, ports);
  }

  /** The reading without the counters that do not show a demand just now. */
  #trusted(ingress: string, reading: FlowReading, unplugged: ReadonlySet<string>): FlowReading | undefined {
    const plan = this.#site.agent.planInUse;
    if (!plan || unplugged.has(ingress)) return undefined;
    const { circuits, pathless } = this.#factsOf(plan);
    if (this.#site.unusable().some((circuit) => circuits.has(circuit))) return undefined;
    const counters = [...reading.counters].filter(
      ([, { egress }]) => egress !== ingress && !unplugged.has(egress) && !pathless.has(pairKey({ ingress, egress })),
    );
    return { ...reading, counters: new Map(counters) };
  }

  #isUnplugged({ datapathId = "", edges }: Switch): boolean {
    const ports = this.#site.connections.get(datapathId)?.ports;
    return ports !== undefined && !edges.some(({ port = 0 }) => ports.get(port)?.isLive);
  }

  #factsOf(plan: WholePlan): PlanFacts {
    const facts = this.#facts.get(plan) ?? {
      circuits: new Set(plan.network.links.map(({ circuit }) => circuit)),
      pathless: new Set(plan.flows.filter(({ tunnels }) => tunnels.length === 0).map(pairKey)),
    };
    this.#facts.set(plan, facts);
    return facts;
  }

  #endIntervalIfDue({ flows }: WholePlan, roundMs: number): void {
    const interval = this.#interval;
    if (!interval) return;
    const { intervalMs, measureMs } = this.#pace;
    interval.startMs ??= roundMs;
    if (roundMs - interval.startMs < intervalMs - measureMs / 2) return;
    interval.startMs = roundMs;
    this.#reporter.report(interval.tally.takeRates(), flows.length, intervalMs);
  }
}

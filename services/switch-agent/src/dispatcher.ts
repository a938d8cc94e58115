import type { Connection } from "@sentinel/openflow";
import type { GetAgentStatusRequest, GetAgentStatusResponse } from "@sentinel/proto/api";
import type { Context } from "@sentinel/runtime";
import { existing, Networks } from "@sentinel/store";
import { Directory } from "./directory.ts";
import { addMeasuredMetrics } from "./measuring/metrics.ts";
import { AgentMetrics, type Losses, type MetricSource, type SwitchCounts } from "./metrics.ts";
import { Site, type SiteOptions } from "./site.ts";
import type { TopologyLink } from "./topology-link.ts";

/** A switch that has never had a master gives the largest number there is. */
const MAX_GENERATION = 2n ** 52n;

/** Holds every switch's connection, and while this agent is the active one, hands each to its network's site. */
export class Dispatcher implements MetricSource {
  readonly #context: Context;
  readonly #topology: TopologyLink;
  readonly #options: SiteOptions;
  readonly #directory: Directory;
  readonly #metrics: AgentMetrics;
  /** By datapath id. */
  readonly #connections = new Map<string, Connection>();
  readonly #handedOver = new WeakMap<Connection, string>();
  readonly #sites = new Map<string, { site: Site; created: number }>();
  #generationId: bigint | undefined;
  #highestGeneration = 0;
  #generationsAsked = 0;

  constructor(context: Context, topology: TopologyLink, options: SiteOptions) {
    this.#context = context;
    this.#topology = topology;
    this.#options = options;
    this.#directory = new Directory(new Networks(context.database));
    this.#metrics = new AgentMetrics(context.metrics, this);
    addMeasuredMetrics(
      context.metrics,
      () => new Map(Array.from(this.#sites, ([name, { site }]) => [name, site.measurer])),
    );
  }

  get isActive(): boolean {
    return this.#generationId !== undefined;
  }

  get connectedIds(): string[] {
    return [...this.#connections.keys()];
  }

  nameOf(datapathId: string): string {
    const { wiring } = this.#directory.listings.get(this.#directory.owners.get(datapathId) ?? "") ?? {};
    return wiring?.switches.find((each) => each.datapathId === datapathId)?.name ?? datapathId;
  }

  /** The highest that a switch has been seen to know. Each call asks the next switch, for the calls to come. */
  highestGeneration(): number {
    const connections = [...this.#connections.values()];
    if (connections.length > 0) void this.#askGeneration(connections[this.#generationsAsked++ % connections.length]);
    return this.#highestGeneration;
  }

  switchCounts(): Map<string, SwitchCounts> {
    const counts = new Map<string, SwitchCounts>();
    for (const [name, { wiring }] of this.isActive ? this.#directory.listings : [])
      if (wiring) {
        const connected = wiring.switches.filter(({ datapathId }) => this.#connections.has(datapathId)).length;
        const { site } = this.#sites.get(name) ?? {};
        counts.set(name, {
          planned: wiring.switches.length,
          connected,
          in_sync: site?.switchesInSync ?? 0,
          unreported: site?.unreportedCircuits.length ?? 0,
          down: site?.downCircuits ?? [],
          downEdgePorts: site?.downEdgePorts ?? [],
          miscabled: site?.miscabledCircuits ?? [],
          awaited: site?.awaitedSwitches ?? [],
        });
      }
    return counts;
  }

  async losses(): Promise<Losses[]> {
    return Promise.all(Array.from(this.#sites, async ([network, { site }]) => ({ network, ...(await site.losses()) })));
  }

  accept(connection: Connection): void {
    const { datapathId } = connection;
    this.#connections.get(datapathId)?.close("the switch has connected again");
    this.#connections.set(datapathId, connection);
    void connection.closed.then(
      () => this.#connections.get(datapathId) === connection && this.#connections.delete(datapathId),
    );
    void this.#askGeneration(connection);
    this.#handOver(connection);
  }

  /** Undefined makes this agent the standby. */
  setGeneration(generationId: bigint | undefined): void {
    if (generationId === this.#generationId) return;
    this.#context.log.info({ generationId }, generationId === undefined ? "standing by" : "active");
    this.#generationId = generationId;
    for (const name of this.#sites.keys()) this.#stopSite(name);
    this.#arrange();
    if (this.isActive) this.#context.bus.announceHereToo("takeover", String(generationId));
  }

  async refresh(): Promise<void> {
    await this.#directory.refresh();
    this.#arrange();
  }

  planChanged(network: string): void {
    this.#sites.get(network)?.site.planChanged();
  }

  async status(request: GetAgentStatusRequest): Promise<Partial<GetAgentStatusResponse>> {
    const { name } = request;
    const status = await this.#sites.get(name)?.site.status(request);
    const listing = this.#directory.listings.get(name);
    const stored = listing ?? existing(name, await new Networks(this.#context.database).read(name));
    const inPlan = new Map(status?.switches.map((each) => [each.datapathId, each]));
    return {
      ...status,
      ...(listing && !listing.wiring && { error: listing.obstacle }),
      active: this.isActive,
      switches: stored.network.switches.map(({ name: switchName, datapathId = "" }) => ({
        ...(inPlan.get(datapathId) ?? { confirmedPlanId: 0, refusal: "", neighbourCount: 0 }),
        ...{ name: switchName, datapathId, connected: this.#connections.has(datapathId) },
      })),
    };
  }

  async #askGeneration(connection: Connection): Promise<void> {
    const { generationId = 0n } = (await connection.requestRole("unchanged").catch(() => undefined)) ?? {};
    if (generationId < MAX_GENERATION)
      this.#highestGeneration = Math.max(this.#highestGeneration, Number(generationId));
  }

  #arrange(): void {
    for (const [name, { site, created }] of this.#sites) {
      const listing = this.#directory.listings.get(name);
      if (listing?.wiring && listing.created === created) site.follow(listing.wiring, listing);
      else this.#stopSite(name);
    }
    for (const connection of this.#connections.values()) this.#handOver(connection);
  }

  #handOver(connection: Connection): void {
    const name = this.#directory.owners.get(connection.datapathId);
    const listing = name === undefined ? undefined : this.#directory.listings.get(name);
    if (name === undefined || !listing?.wiring || this.#generationId === undefined) return;
    const holder = this.#handedOver.get(connection);
    if (holder !== undefined) {
      if (holder !== name) connection.close("the switch has moved to another network");
      return;
    }

    // Only now, so that a network without switches costs nothing.
    let site = this.#sites.get(name)?.site;
    if (!site) {
      site = new Site(this.#context, this.#topology, this.#metrics, name, {
        ...this.#options,
        generationId: this.#generationId,
      });
      this.#sites.set(name, { site, created: listing.created });
      site.follow(listing.wiring, listing);
    }
    this.#handedOver.set(connection, name);
    site.adopt(connection);
  }

  /** Its switches keep their rules, and connect again. */
  #stopSite(name: string): void {
    this.#sites.get(name)?.site.stop();
    this.#sites.delete(name);
  }
}

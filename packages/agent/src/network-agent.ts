import type { Connection } from "@sentinel/openflow";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import type { WiredLink } from "@sentinel/rules";
import { CableCheck, type CableOptions } from "./cabling/cable-check.ts";
import type { HoldDownOptions } from "./circuit-watch.ts";
import { Counting, type FlowCounter } from "./counting.ts";
import { EdgeWatch, type EdgePort } from "./edge-watch.ts";
import type { AgentEvent } from "./events.ts";
import { Fleet } from "./fleet.ts";
import { Gateways } from "./gateway/gateways.ts";
import type { NeighbourOptions } from "./gateway/neighbour-table.ts";
import { RollCall } from "./roll-call.ts";
import { Rollout, type Installation, type InstallOptions, type RolloutOptions } from "./rollout.ts";
import { SerialQueue } from "./serial-queue.ts";
import { overviewOf, statusOf, type AgentStatus, type StatusSources } from "./status.ts";
import { SwitchSession } from "./switch-session.ts";

export interface NetworkAgentOptions extends HoldDownOptions, RolloutOptions, CableOptions, NeighbourOptions {
  /** How often every switch is read back and repaired. Default 30,000. */
  readonly auditIntervalMs?: number;
  /** Claims the master role with this generation, so that switches refuse the writes of any agent with a lower one. */
  readonly generationId?: bigint;
  readonly onEvent?: (event: AgentEvent) => void;
}

/** Keeps the switches of one network equal to a plan. It writes nothing to them until it is given one. */
export class NetworkAgent {
  readonly #options: NetworkAgentOptions;
  readonly #fleet: Fleet;
  readonly #rollout: Rollout;
  readonly #cables: CableCheck;
  readonly #gateways: Gateways;
  readonly #counting: Counting;
  readonly #rollCall: RollCall;
  readonly #edges: EdgeWatch;
  readonly #rollouts = new SerialQueue();
  readonly #stopping = new AbortController();
  readonly #connections = new Set<Connection>();
  #auditTimer: NodeJS.Timeout | undefined;
  #revision = 0;

  constructor(options: NetworkAgentOptions) {
    this.#options = options;
    this.#fleet = new Fleet(options, (event) => this.#emit(event));
    this.#rollout = new Rollout(this.#fleet, options, this.#stopping.signal);
    this.#cables = new CableCheck(this.#fleet, options);
    this.#gateways = new Gateways(this.#fleet, options);
    this.#counting = new Counting(this.#fleet);
    this.#rollCall = new RollCall(this.#fleet);
    this.#edges = new EdgeWatch(this.#fleet, (event) => this.#emit(event));
    this.#scheduleAudit();
  }

  get downEdgePorts(): EdgePort[] {
    return this.#edges.down;
  }

  /** Undefined before the first, and while the switches have one that the agent was not given. */
  get planInUse(): WholePlan | undefined {
    return this.#fleet.live?.plan;
  }

  /** Puts a plan in place of the one in use, losing no packet. If this rejects, the plan in use stays whole. */
  install(plan: WholePlan, options: InstallOptions = {}): Promise<Installation> {
    return this.#rollouts.run(async () => {
      this.#stopping.signal.throwIfAborted();
      try {
        return await this.#rollCall.during(this.#rollout.install(plan, options));
      } finally {
        await this.#followPlan();
        this.#revision++;
      }
    });
  }

  /** Probes these circuits from now on, in place of the plan's: a plan may leave out the very ones that are miscabled. */
  checkCables(links: readonly WiredLink[]): void {
    void this.#cables.expect(links);
  }

  /** `unchecked` while its first probes are under way. A circuit whose probes are merely lost is `trusted`. */
  cablingOf(circuit: string): "miscabled" | "unchecked" | "trusted" {
    return this.#cables.verdictOn(circuit);
  }

  /** Whether ingress switches count each flow from now on. */
  countFlows(isOn: boolean): void {
    if (isOn === this.#counting.isOn) return;
    this.#counting.isOn = isOn;
    void this.#followPlan();
  }

  /** Of the flows that enter at a switch, by a key that lasts. Undefined if they cannot be trusted this time. */
  async readFlowCounters(connection: Connection): Promise<Map<string, FlowCounter> | undefined> {
    const isInCharge = this.#fleet.sessions.get(connection.datapathId)?.connection === connection;
    return isInCharge ? this.#counting.read(connection) : undefined;
  }

  /** Reads every switch back and repairs what differs. Resolves with the number of changes. */
  async audit(): Promise<number> {
    let changes = 0;
    // One at a time, so that reading a large network never keeps a flip waiting for long.
    for (const session of [...this.#fleet.sessions.values()]) changes += await this.#repair(session, true);
    this.#retireSoon();
    return changes;
  }

  /** The status without its flows, which take a while. */
  overview(): Omit<AgentStatus, "flows"> {
    return overviewOf(this.#sources);
  }

  status(): Promise<AgentStatus> {
    return statusOf(this.#sources, () => this.#revision);
  }

  /** Ends its connections and leaves all rules in place: the switches go on forwarding, and still fail over. */
  stop(): void {
    this.#stopping.abort(new SentinelError("unavailable", "the agent has been stopped"));
    clearTimeout(this.#auditTimer);
    this.#cables.stop();
    this.#gateways.stop();
    this.#fleet.stop();
    for (const connection of this.#connections) connection.close("the agent has been stopped");
  }

  /** Takes charge of a switch that has connected. */
  adopt(connection: Connection): void {
    this.#connections.add(connection);
    void connection.closed.then(() => this.#connections.delete(connection));
    void this.#welcome(connection);
  }

  get #sources(): StatusSources {
    return { fleet: this.#fleet, cables: this.#cables, gateways: this.#gateways };
  }

  /** The agent's own entries, for neighbours, probes and counting, go by the plan in use. */
  async #followPlan(): Promise<void> {
    this.#edges.look();
    const connections = [...this.#fleet.sessions.values()].map(({ connection }) => connection);
    await Promise.all([
      this.#cables.followPlan(),
      ...connections.flatMap((each) => [this.#gateways.follow(each), this.#counting.follow(each)]),
    ]);
  }

  async #welcome(connection: Connection): Promise<void> {
    const fleet = this.#fleet;
    const { datapathId } = connection;
    let session: SwitchSession;
    try {
      const { generationId } = this.#options;
      if (generationId !== undefined) await connection.requestRole("master", generationId);
      session = await SwitchSession.open(connection);
    } catch (error) {
      connection.close();
      this.#emit({ type: "rejected", peer: fleet.nameOf(datapathId), reason: (error as Error).message });
      return;
    }

    fleet.sessions.get(datapathId)?.connection.close("the switch has connected again");
    fleet.sessions.set(datapathId, session);
    this.#emit({ type: "connected", switch: fleet.nameOf(datapathId) });
    this.#notice(datapathId);
    connection.on("port", ({ number }) => this.#notice(datapathId, number));
    this.#cables.listenTo(connection);
    this.#gateways.listenTo(connection);
    void connection.closed.then(({ message }) => {
      if (fleet.sessions.get(datapathId) !== session) return;
      fleet.sessions.delete(datapathId);
      this.#emit({ type: "disconnected", switch: fleet.nameOf(datapathId), reason: message });
      this.#notice(datapathId);
    });
    await this.#repair(session, false);
    this.#retireSoon();
  }

  #notice(datapathId: string, port?: number): void {
    this.#revision++;
    this.#fleet.notice(datapathId, port);
    this.#edges.look(datapathId);
  }

  async #repair(session: SwitchSession, readFirst: boolean): Promise<number> {
    const { changes } = await this.#fleet.converge(session, readFirst);
    const { connection } = session;
    await Promise.all([
      this.#cables.prepare(connection, readFirst),
      this.#gateways.follow(connection, readFirst),
      this.#counting.follow(connection, readFirst),
    ]);
    if (changes > 0) this.#emit({ type: "repaired", switch: this.#fleet.nameOf(session.datapathId), changes });
    return changes;
  }

  /** The switch that an old plan was being kept for may be back. */
  #retireSoon(): void {
    void this.#rollouts
      .run(() => this.#rollCall.during(this.#rollout.retire()))
      .catch((error: unknown) => {
        if (!this.#stopping.signal.aborted) throw error;
      });
  }

  #scheduleAudit(): void {
    if (this.#stopping.signal.aborted) return;
    const intervalMs = this.#options.auditIntervalMs ?? 30_000;
    this.#auditTimer = setTimeout(() => void this.audit().then(() => this.#scheduleAudit()), intervalMs);
  }

  #emit(event: AgentEvent): void {
    if (event.type === "circuit" && event.isDown) this.#rollCall.take();
    this.#revision++;
    if (event.type === "switched") void this.#followPlan();
    if (!this.#stopping.signal.aborted) this.#options.onEvent?.(event);
  }
}

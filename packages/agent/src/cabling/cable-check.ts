import type { Connection, Port } from "@sentinel/openflow";
import { AGENT_COOKIES, probeEntries, type WiredLink } from "@sentinel/rules";
import { isAccepted, provideMeters, readEntriesWith, replaceEntries, reporting } from "../agent-entries.ts";
import type { Fleet } from "../fleet.ts";
import { Findings, type CircuitEnd } from "./findings.ts";
import { Prober, type SwitchPort } from "./prober.ts";

/** A round of probes is spread over this many turns of the timer. A circuit in doubt is probed in each. */
const TICKS_PER_ROUND = 8;

export interface CableOptions {
  /** How often each circuit is probed. Default 2,000. */
  readonly probeIntervalMs?: number;
}

export interface CablePort {
  readonly switch: string;
  readonly port: number;
}

/** The cable in the port `at` should lead to `expected`, and leads to `found`. */
export interface Miscabling {
  readonly circuit: string;
  readonly at: CablePort;
  readonly expected: CablePort;
  readonly found: CablePort;
}

/** Sends LLDP out of both ends of every circuit, and sees where it comes in. No probe ever leaves by an edge port. */
export class CableCheck {
  readonly #fleet: Fleet;
  readonly #prober = new Prober();
  readonly #findings: Findings;
  readonly #timer: NodeJS.Timeout;
  readonly #names = new Map<string, string>();
  /** The ports that each switch has been given entries for, and when it has them. */
  readonly #prepared = new WeakMap<Connection, { ports: string; done: Promise<void> }>();
  #portsAt = new Map<string, Set<number>>();
  #miscabled: Miscabling[] = [];
  #followsPlan = true;
  #ticks = 0;

  constructor(fleet: Fleet, { probeIntervalMs = 2000 }: CableOptions) {
    this.#fleet = fleet;
    this.#findings = new Findings(1.5 * probeIntervalMs);
    this.#timer = setInterval(() => this.#tick(), probeIntervalMs / TICKS_PER_ROUND).unref();
  }

  get miscabled(): Miscabling[] {
    return [...this.#miscabled];
  }

  verdictOn(circuit: string): "miscabled" | "unchecked" | "trusted" {
    if (this.#miscabled.some((each) => each.circuit === circuit)) return "miscabled";
    return this.#findings.isInDoubt(circuit) ? "unchecked" : "trusted";
  }

  /** From now on these, whatever the plan has. */
  expect(links: readonly WiredLink[]): Promise<void> {
    this.#followsPlan = false;
    return this.#probeOnly(links);
  }

  /** Resolves when the connected switches have their entries. */
  async followPlan(): Promise<void> {
    const { watched } = this.#fleet;
    if (watched && this.#followsPlan) await this.#probeOnly(watched.rules.wiring.links);
  }

  async #probeOnly(links: readonly WiredLink[]): Promise<void> {
    for (const { switch: at } of links.flatMap(({ from, to }) => [from, to])) this.#names.set(at.datapathId, at.name);
    this.#findings.expect(links);
    this.#portsAt = new Map();
    for (const { at } of this.#findings.ends)
      this.#portsAt.set(at.datapathId, (this.#portsAt.get(at.datapathId) ?? new Set<number>()).add(at.port));
    this.#publish();
    await Promise.all([...this.#fleet.sessions.values()].map(({ connection }) => this.prepare(connection)));
  }

  listenTo(connection: Connection): void {
    const { datapathId } = connection;
    for (const { at, circuit } of this.#findings.ends) if (at.datapathId === datapathId) this.#findings.doubt(circuit);
    connection.on("port", (port) => this.#portChanged(datapathId, port));
    connection.on("packet", ({ inPort, frame }) => {
      const probe = this.#prober.read(frame, performance.now());
      if (probe && this.#findings.arrived(probe.from, { datapathId, port: inPort }, probe.sentMs)) this.#publish();
    });
  }

  /** Gives a switch the entries that return probes. One that never had a circuit is not written to. */
  prepare(connection: Connection, readAgain = false): Promise<void> {
    const { datapathId } = connection;
    if (!this.#names.has(datapathId)) return Promise.resolve();
    const ports = [...(this.#portsAt.get(datapathId) ?? [])].sort((a, b) => a - b);
    const before = this.#prepared.get(connection);
    if (before?.ports === ports.join() && !readAgain) return before.done;
    const done = reporting(
      (before?.done ?? Promise.resolve()).then(() => writeEntries(connection, ports)),
      (reason) => this.#fleet.emit({ type: "refused", switch: this.#named(datapathId), reason }),
    );
    this.#prepared.set(connection, { ports: ports.join(), done });
    return done;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #portChanged(datapathId: string, { number, isLive }: Port): void {
    const end = this.#findings.endAt({ datapathId, port: number });
    if (!end) return;
    this.#findings.doubt(end.circuit);
    if (isLive) this.#probe(end);
    else {
      this.#findings.unplugged(end);
      this.#publish();
    }
  }

  #tick(): void {
    const turn = this.#ticks++ % TICKS_PER_ROUND;
    const tried = new Set<string>();
    for (const [position, end] of this.#findings.ends.entries()) {
      const isUrgent =
        this.#findings.isInDoubt(end.circuit) && [end.at, end.expected].every((each) => this.#connectionAt(each));
      if (isUrgent) tried.add(end.circuit);
      if (isUrgent || position % TICKS_PER_ROUND === turn) this.#probe(end);
    }
    for (const circuit of tried) this.#findings.tried(circuit);
  }

  #probe({ at }: CircuitEnd): void {
    this.#connectionAt(at)?.sendPacket(at.port, this.#prober.frameFrom(at, performance.now()));
  }

  #connectionAt({ datapathId }: SwitchPort): Connection | undefined {
    return this.#fleet.sessions.get(datapathId)?.connection;
  }

  #named(datapathId: string): string {
    return this.#names.get(datapathId) ?? this.#fleet.nameOf(datapathId);
  }

  #publish(): void {
    const named = ({ datapathId, port }: SwitchPort): CablePort => ({ switch: this.#named(datapathId), port });
    const before = new Set(this.#miscabled.map(({ circuit }) => circuit));
    this.#miscabled = this.#findings.wrongEnds.map(({ circuit, at, expected, found }) => ({
      ...{ circuit, at: named(at) },
      ...{ expected: named(expected), found: named(found) },
    }));
    for (const each of this.#miscabled)
      if (!before.delete(each.circuit)) this.#fleet.emit({ type: "miscabled", ...each });
    for (const circuit of before) this.#fleet.emit({ type: "recabled", circuit });
  }
}

async function writeEntries(connection: Connection, ports: readonly number[]): Promise<void> {
  const found = await readEntriesWith(connection, AGENT_COOKIES.probes);
  const hasMeters =
    ports.length > 0 &&
    (found.some(({ meterId }) => meterId !== undefined) ||
      (await isAccepted(provideMeters(connection, probeEntries([], true)))));
  await replaceEntries(connection, found, probeEntries(ports, hasMeters));
}

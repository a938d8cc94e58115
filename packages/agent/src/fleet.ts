import { setImmediate as nextTurn } from "node:timers/promises";
import { DisconnectedError, RefusedError } from "@sentinel/openflow";
import { bankOf, type Bank, type Rules, type WiredLink, type WiredSwitch } from "@sentinel/rules";
import { CircuitWatch, isDownBy, type HoldDownOptions } from "./circuit-watch.ts";
import { cutOffAmong } from "./cut-off.ts";
import type { AgentEvent } from "./events.ts";
import { baselinePointer } from "./found-plan.ts";
import { Generation } from "./generation.ts";
import { Quarantine } from "./quarantine.ts";
import { SerialQueue } from "./serial-queue.ts";
import type { SwitchSession } from "./switch-session.ts";

/** What a bank should hold. `found` is whatever an earlier agent left there, which packets may still depend on. */
export type Holding = Generation | "found" | "empty";

/** The result of writing to one switch: how many rules changed, or the error that stopped the write. */
export interface Outcome {
  readonly session: SwitchSession;
  readonly changes: number;
  readonly error?: RefusedError | DisconnectedError;
}

const NO_RULES: Rules = { entries: [], groups: [] };

/**
 * The connected switches, and the rules that they should hold.
 *
 * `banks` names the plan for each of a switch's two banks of tables, and `live` the plan that the pointers should lead
 * into. `converge` makes one switch match both, whether for an install, a reconnect or an audit. When a circuit fails,
 * `notice` moves the pointers at once, without waiting for a `converge` that is under way.
 */
export class Fleet {
  /** By datapath id. */
  readonly sessions = new Map<string, SwitchSession>();
  readonly banks: [Holding, Holding] = ["found", "found"];
  readonly watch: CircuitWatch;
  readonly emit: (event: AgentEvent) => void;
  /** The plan that is waiting to go in, or going in. */
  wanted: Generation | undefined;
  /** Switches that a plan has named. Others are never written to. */
  readonly #names = new Map<string, string>();
  /** What a switch has confirmed that it holds in full. */
  readonly #holds = new WeakMap<SwitchSession, readonly Holding[]>();
  readonly #refusals = new WeakMap<SwitchSession, string>();
  readonly #turns = new SerialQueue();
  readonly #quarantine = new Quarantine((datapathId) => this.#onQuarantine(datapathId));
  #live: Generation | undefined;
  /** The plan on the switches, if it is one that the agent does not have, and another plan of the same network. */
  #unknown: { readonly fingerprint: string; readonly standIn: Generation } | undefined;

  constructor(options: HoldDownOptions, emit: (event: AgentEvent) => void) {
    this.emit = emit;
    this.watch = new CircuitWatch(options, (circuit) => this.#flip(circuit));
  }

  /** The plan that the pointers should lead into. Until a plan is live, the pointers stay as they were found. */
  get live(): Generation | undefined {
    return this.#live;
  }

  /** Whose switches and circuits are watched and reported. */
  get watched(): Generation | undefined {
    return this.#live ?? this.#unknown?.standIn;
  }

  get fingerprintInUse(): string | undefined {
    return this.#live?.rules.fingerprint ?? this.#unknown?.fingerprint;
  }

  /** Until a plan is live. Nothing tells which weights belong to which failure, so any change selects the baseline's. */
  watchOverUnknown(fingerprint: string, standIn: Generation): void {
    this.#unknown = { fingerprint, standIn };
    this.watch.keepOnly(new Set(standIn.circuits.keys()), () => undefined);
    for (const link of standIn.circuits.values()) this.#report(link);
    const isAllUp = [...standIn.circuits.values()].every((link) => !this.isDown(link));
    if (isAllUp) for (const session of this.sessions.values()) void this.#attempt(session, () => this.#point(session));
  }

  /** Makes a plan the live one. Each switch's pointer moves at its next `converge`. */
  setLive(generation: Generation | undefined): void {
    this.#live = generation;
    if (generation) this.#unknown = undefined;
    this.watch.keepOnly(new Set(generation?.circuits.keys()), (down) => generation?.cases.caseFor(down)?.name);
    for (const link of generation?.circuits.values() ?? []) this.#report(link);
    this.#findVanished();
  }

  stop(): void {
    this.#unknown = this.wanted = undefined;
    this.setLive(undefined);
  }

  stage(generation: Generation): void {
    this.banks[generation.rules.bank] = generation;
    for (const { datapathId, name } of generation.rules.wiring.switches) this.#names.set(datapathId, name);
  }

  nameOf(datapathId: string): string {
    return this.#names.get(datapathId) ?? datapathId;
  }

  refusalAt(session: SwitchSession): string | undefined {
    return this.#refusals.get(session);
  }

  /** Whether the switch has confirmed all of the live plan, and a pointer into it. */
  isOnLivePlan(session: SwitchSession): boolean {
    const cookie = this.#live?.rulesOf(session.datapathId)?.pointer.cookie;
    return this.#holdsLive(session) && session.possiblePointers.every((pointer) => pointer?.cookie === cookie);
  }

  /** Whether the switches at a link's ends report it down. Undefined if neither is connected. */
  isDown({ from, to }: WiredLink): boolean | undefined {
    return isDownBy([from, to].map((end) => this.sessions.get(end.switch.datapathId)?.isLive(end.port)));
  }

  /** The datapath ids of a plan's switches that are not connected, or whose session fails the test. */
  lacking(generation: Generation, passes: (session: SwitchSession) => boolean = () => true): string[] {
    return generation.rules.wiring.switches.flatMap(({ datapathId }) => {
      const session = this.sessions.get(datapathId);
      return session && passes(session) ? [] : [datapathId];
    });
  }

  /** Those of `lacking` that are not cut off. No packet passes the others, so they hold nothing up. */
  inTheWay(generation: Generation, passes?: (session: SwitchSession) => boolean): WiredSwitch[] {
    const lacking = new Set(this.lacking(generation, passes));
    const cutOff = cutOffAmong(generation, [...lacking], (link) => this.isDown(link));
    return generation.rules.wiring.switches.filter(
      ({ datapathId }) => lacking.has(datapathId) && !cutOff.has(datapathId),
    );
  }

  /** Updates the circuits at a port that has changed, or at all ports of a switch that has connected or left. */
  notice(datapathId: string, port?: number): void {
    const before = this.watch.activeCase;
    let lastChanged: string | undefined;
    for (const [number, link] of this.watched?.circuitsAt(datapathId) ?? [])
      if ((port === undefined || number === port) && this.#report(link)) lastChanged = link.circuit;
    const mayFlip = this.#live ? this.watch.activeCase !== before : port !== undefined;
    if (lastChanged !== undefined && mayFlip) this.#flip(lastChanged);
    this.#findVanished();
  }

  /** A switch that cannot be read is disconnected, since nothing can be decided about it. */
  async readAll(): Promise<void> {
    const reads = [...this.sessions.values()].map((session) =>
      session.queue.run(() => session.read()).catch(() => session.connection.close("it could not be read")),
    );
    await Promise.all(reads);
  }

  convergeAll(): Promise<Outcome[]> {
    return Promise.all([...this.sessions.values()].map((session) => this.converge(session)));
  }

  /** Installs a switch's rules, moves its pointer, and only then clears the bank that the pointer led into before. */
  converge(session: SwitchSession, readFirst = false): Promise<Outcome> {
    return session.queue.run(async () => {
      if (!this.#names.has(session.datapathId)) return { session, changes: 0 };
      return this.#attempt(session, async () => {
        if (readFirst) await session.read();
        const leftBank = session.pointer && bankOf(session.pointer);
        let changes = await this.#sync(session, leftBank);
        if (this.#live) changes += await this.#point(session);
        if (leftBank !== undefined && this.banks[leftBank] === "empty") changes += await this.#sync(session, undefined);
        this.#refusals.delete(session);
        if (this.isOnLivePlan(session)) this.#quarantine.release(session.datapathId);
        return changes;
      });
    });
  }

  async #sync(session: SwitchSession, bankInUse: Bank | undefined): Promise<number> {
    // Compare one switch in each turn of the event loop. Comparing the rules of all switches in a single turn would
    // block the thread, and delay any pointer flip that falls due meanwhile.
    await this.#turns.run(() => nextTurn());
    const holdings = [...this.banks];
    const [first, second] = ([0, 1] as const).map((bank): Rules => {
      const holding = holdings[bank];
      if (holding instanceof Generation) return this.#quarantine.rulesOf(holding, session.datapathId) ?? NO_RULES;
      return holding === "found" || bank === bankInUse ? session.inBank(bank) : NO_RULES;
    });
    const desired = { entries: [...first.entries, ...second.entries], groups: [...first.groups, ...second.groups] };
    const changes = await session.sync(desired);
    this.#holds.set(session, holdings);
    return changes;
  }

  #holdsLive(session: SwitchSession): boolean {
    const { bank, fingerprint } = this.#live?.rules ?? { bank: 0 };
    const held = this.#holds.get(session)?.[bank];
    return held instanceof Generation && held.rules.fingerprint === fingerprint;
  }

  #findVanished(): void {
    const live = this.#live;
    if (live) this.#quarantine.update(cutOffAmong(live, this.lacking(live), (link) => this.isDown(link)));
  }

  #onQuarantine(datapathId: string): void {
    const ends = [...(this.#live?.circuitsAt(datapathId).values() ?? [])].flatMap(({ from, to }) => [from, to]);
    for (const neighbour of new Set(ends.map((end) => end.switch.datapathId))) {
      const session = this.sessions.get(neighbour);
      if (session && neighbour !== datapathId) void this.converge(session);
    }
    queueMicrotask(() => this.notice(datapathId));
  }

  async #point(session: SwitchSession): Promise<number> {
    const baseline = !this.#live && this.#unknown && session.pointer && baselinePointer(session, session.pointer);
    if (baseline) return session.point(baseline);
    return this.#holdsLive(session)
      ? session.point(this.#live?.pointerOf(session.datapathId, this.watch.activeCase))
      : 0;
  }

  /** Returns whether the circuit has just gone down or come up. */
  #report(link: WiredLink): boolean {
    const byPorts = this.isDown(link);
    const isDown = byPorts === false ? this.#quarantine.touches(link) : byPorts;
    if (isDown === undefined || !this.watch.report(link.circuit, isDown)) return false;
    // Deferred, so that no listener runs before the pointers are on their way.
    queueMicrotask(() => this.emit({ type: "circuit", circuit: link.circuit, isDown }));
    return true;
  }

  #flip(circuit: string): void {
    const startMs = performance.now();
    const { activeCase } = this.watch;
    const flips = [...this.sessions.values()].map((session) => this.#attempt(session, () => this.#point(session)));
    void Promise.all(flips).then((outcomes) => {
      const switches = outcomes.filter(({ changes }) => changes > 0).length;
      this.emit({ type: "flipped", circuit, activeCase, switches, flipMs: performance.now() - startMs });
    });
  }

  async #attempt(session: SwitchSession, work: () => Promise<number>): Promise<Outcome> {
    try {
      return { session, changes: await work() };
    } catch (error) {
      if (error instanceof DisconnectedError) return { session, changes: 0, error };
      if (!(error instanceof RefusedError)) throw error;
      this.#refusals.set(session, error.message);
      this.emit({ type: "refused", switch: this.nameOf(session.datapathId), reason: error.message });
      return { session, changes: 0, error };
    }
  }
}

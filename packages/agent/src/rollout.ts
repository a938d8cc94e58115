// Make before break. A new plan is staged in the bank that no pointer leads into; only when every switch has confirmed
// it do the pointers move; the old bank is cleared when its last packets have left the network. So at any moment,
// a crash included, every pointer leads into a plan that is whole on all switches.
import { setTimeout as sleep } from "node:timers/promises";
import { RefusedError, type FlowEntry } from "@sentinel/openflow";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import {
  bankOf,
  baselineTableIn,
  fingerprintOf,
  pointerEntry,
  type Bank,
  type CompileOptions,
  type WiredSwitch,
} from "@sentinel/rules";
import type { Fleet, Outcome } from "./fleet.ts";
import { Generation } from "./generation.ts";
import { checkRoom } from "./room.ts";
import type { SwitchSession } from "./switch-session.ts";

const POLL_MS = 10;

export interface RolloutOptions extends Omit<CompileOptions, "bank"> {
  /** How long a plan waits for its switches to connect. Default 10,000. */
  readonly connectTimeoutMs?: number;
  /**
   * The longest that packets in the network, and the switches' flow caches, lag behind the rules. An update waits this
   * long before it moves the pointers, and again before it removes the old plan. Default 1,000.
   */
  readonly drainMs?: number;
}

export interface Installation {
  readonly fingerprint: string;
  /** Entries and groups added, changed or removed. */
  readonly changes: number;
  /** From the first rule sent until every pointer was confirmed. */
  readonly installMs: number;
  /** Switches that do not have the plan yet, and get it as soon as they connect or accept it. */
  readonly pending: string[];
}

const otherThan = (bank: Bank): Bank => (bank === 0 ? 1 : 0);
const changesIn = (outcomes: readonly Outcome[]): number => outcomes.reduce((sum, { changes }) => sum + changes, 0);

/** Its methods must not overlap. */
export class Rollout {
  readonly #fleet: Fleet;
  readonly #options: RolloutOptions;
  readonly #signal: AbortSignal;

  constructor(fleet: Fleet, options: RolloutOptions, signal: AbortSignal) {
    this.#fleet = fleet;
    this.#options = options;
    this.#signal = signal;
  }

  async install(plan: WholePlan): Promise<Installation> {
    const fleet = this.#fleet;
    let next = await Generation.of(plan, { ...this.#options, bank: fleet.live ? otherThan(fleet.live.rules.bank) : 0 });
    const { fingerprint } = next.rules;
    await this.#waitForSwitches(next);
    // Another agent may have been at work since they connected.
    if (!fleet.live) await fleet.readAll();

    const bankInUse = this.#bankInUseFor(next);
    const isReplacing = fleet.live !== undefined || this.#pointersOn(next).length > 0;
    const bank = bankInUse ?? (isReplacing ? await this.#freeBank(next) : 0);
    if (bank !== next.rules.bank) next = await Generation.of(plan, { ...this.#options, bank });

    const startMs = performance.now();
    let changes = await (bankInUse === undefined ? this.#replace(next, isReplacing) : this.#resume(next));
    const installMs = performance.now() - startMs;
    fleet.emit({ type: "switched", fingerprint });
    changes += await this.retire();
    return { fingerprint, changes, installMs, pending: this.#behind(next).map(({ name }) => name) };
  }

  /** Clears the old bank, unless a switch that cannot be reached may still send packets into it. */
  async retire(): Promise<number> {
    const { live, banks } = this.#fleet;
    if (!live || this.#behind(live).some((each) => !this.#isCutOff(live, each))) return 0;
    const old = otherThan(live.rules.bank);
    return banks[old] === "empty" ? 0 : this.#clear(old);
  }

  /** Where the pointers lead into this very plan. A switch that has been away for long does not speak for the others. */
  #bankInUseFor(next: Generation): Bank | undefined {
    const { fingerprint } = next.rules;
    const live = this.#fleet.live?.rules;
    if (live) return live.fingerprint === fingerprint ? live.bank : undefined;
    return ([0, 1] as const).find((bank) => {
      const pointers = this.#pointersOn(next).filter(([, pointer]) => bankOf(pointer) === bank);
      return 2 * pointers.filter(([, pointer]) => fingerprintOf(pointer) === fingerprint).length > pointers.length;
    });
  }

  /** The pointers lead into this plan already, so there is nothing to go back to. */
  async #resume(next: Generation): Promise<number> {
    this.#fleet.stage(next);
    const staged = await this.#fleet.convergeAll();
    this.#fleet.setLive(next);
    return changesIn([...staged, ...(await this.#fleet.convergeAll())]);
  }

  async #replace(next: Generation, needsEverySwitch: boolean): Promise<number> {
    const fleet = this.#fleet;
    this.#checkRoom(next);
    const previous = fleet.live;
    const found = new Map([...fleet.sessions.values()].map((session) => [session, session.pointer]));
    try {
      fleet.stage(next);
      if (needsEverySwitch) this.#requireSwitches(next);
      const staged = await fleet.convergeAll();
      this.#requireSuccess(staged, (error) => error instanceof RefusedError || needsEverySwitch);
      // Open vSwitch confirms a rule before its flow cache has it, and the cache may still drop that label.
      if (needsEverySwitch) {
        await this.#waitOutLag();
        this.#requireUnbroken(staged, next);
      }
      fleet.setLive(next);
      const pointed = await fleet.convergeAll();
      // A switch that has dropped out may or may not have moved. Both plans are whole, and stay until it is back.
      this.#requireSuccess(pointed, (error) => error instanceof RefusedError);
      return changesIn([...staged, ...pointed]);
    } catch (error) {
      const hasPointed = fleet.live === next;
      if (hasPointed) await this.#pointBack(next, previous, found);
      // A switch that cannot be reached may have moved its pointer. `retire` waits for it, and so does the next plan.
      if (hasPointed && previous) await this.retire();
      else if (!hasPointed || !needsEverySwitch || this.#isUnused(next, found)) await this.#clear(next.rules.bank);
      throw error;
    }
  }

  async #pointBack(
    abandoned: Generation,
    previous: Generation | undefined,
    found: ReadonlyMap<SwitchSession, FlowEntry | undefined>,
  ): Promise<void> {
    this.#fleet.setLive(previous);
    if (previous) await this.#fleet.convergeAll();
    else await Promise.allSettled(this.#pointersOn(abandoned).map(([session]) => session.point(found.get(session))));
  }

  /** Returns a bank that no packet depends on. */
  async #freeBank(next: Generation): Promise<Bank> {
    this.#requireSwitches(next);
    const { live, banks } = this.#fleet;
    if (!live) return this.#gatherFoundPointers(next);
    const spare = otherThan(live.rules.bank);
    if (banks[spare] !== "empty") {
      this.#requireSuccess(await this.#fleet.convergeAll(), () => true);
      await this.#clear(spare);
    }
    return spare;
  }

  /** An earlier agent may have died with pointers in both banks. Both plans are whole, so all can join the larger side. */
  async #gatherFoundPointers(next: Generation): Promise<Bank> {
    const pointers = this.#pointersOn(next);
    const [kept, strays] = [0, 1]
      .map((bank) => pointers.filter(([, pointer]) => bankOf(pointer) === bank))
      .sort((a, b) => b.length - a.length);
    const [[, model]] = kept;
    const bank = bankOf(model);
    const moves = strays.map(async ([session]) => {
      const baselineTable = baselineTableIn(session.inBank(bank).entries);
      if (baselineTable > 0) await session.point(pointerEntry(bank, fingerprintOf(model), baselineTable));
    });
    await Promise.all(moves).catch((error: unknown) => {
      throw new SentinelError("unavailable", `the old plan's pointers could not be moved: ${(error as Error).message}`);
    });
    await this.#drain(otherThan(bank));
    return otherThan(bank);
  }

  async #clear(bank: Bank): Promise<number> {
    await this.#drain(bank);
    this.#fleet.banks[bank] = "empty";
    return changesIn(await this.#fleet.convergeAll());
  }

  async #drain(bank: Bank): Promise<void> {
    const isUsed = [...this.#fleet.sessions.values()].some((session) => session.inBank(bank).entries.length > 0);
    if (isUsed) await this.#waitOutLag();
  }

  #waitOutLag(): Promise<void> {
    return this.#sleep(this.#options.drainMs ?? 1000);
  }

  async #waitForSwitches(next: Generation): Promise<void> {
    const deadlineMs = performance.now() + (this.#options.connectTimeoutMs ?? 10_000);
    while (this.#missing(next).length > 0 && performance.now() < deadlineMs) await this.#sleep(POLL_MS);
  }

  async #sleep(ms: number): Promise<void> {
    await sleep(ms, undefined, { signal: this.#signal }).catch(() => this.#signal.throwIfAborted());
  }

  #requireSwitches(next: Generation): void {
    const missing = this.#missing(next);
    if (missing.length === 0) return;
    const more = missing.length > 1 ? `, nor are ${missing.length - 1} more` : "";
    throw new SentinelError("unavailable", `switch ${missing[0].name} is not connected${more}; the old plan stays`);
  }

  /** A switch that has connected anew since it confirmed the plan may have come back empty. */
  #requireUnbroken(staged: readonly Outcome[], next: Generation): void {
    this.#requireSwitches(next);
    const confirmed = new Set(staged.map(({ session }) => session));
    const fresh = [...this.#fleet.sessions.values()].find(
      (each) => !confirmed.has(each) && next.rulesOf(each.datapathId),
    );
    if (!fresh) return;
    const name = this.#fleet.nameOf(fresh.datapathId);
    throw new SentinelError("unavailable", `switch ${name} connected anew during the update; the old plan stays`);
  }

  /** Whether every switch that was there is still there, and does not point into the plan. */
  #isUnused({ rules }: Generation, found: ReadonlyMap<SwitchSession, unknown>): boolean {
    return [...found.keys()].every(
      (session) =>
        this.#fleet.sessions.get(session.datapathId) === session &&
        session.possiblePointers.every((pointer) => !pointer || bankOf(pointer) !== rules.bank),
    );
  }

  #requireSuccess(outcomes: readonly Outcome[], matters: (error: Error) => boolean): void {
    this.#signal.throwIfAborted();
    const { session, error } = outcomes.find((outcome) => outcome.error && matters(outcome.error)) ?? {};
    if (!session || !error) return;
    const name = this.#fleet.nameOf(session.datapathId);
    throw error instanceof RefusedError
      ? new SentinelError("failed-precondition", `switch ${name} refused the plan: ${error.message}`, { cause: error })
      : new SentinelError("unavailable", `switch ${name} was lost during the update: ${error.message}`, {
          cause: error,
        });
  }

  #checkRoom({ rules }: Generation): void {
    for (const each of rules.switches) {
      const session = this.#fleet.sessions.get(each.switch.datapathId);
      if (session) checkRoom(session, each, otherThan(rules.bank), this.#options.limits);
    }
  }

  #pointersOn(generation: Generation): [SwitchSession, FlowEntry][] {
    return [...this.#fleet.sessions.values()].flatMap((session): [SwitchSession, FlowEntry][] =>
      session.pointer && generation.rulesOf(session.datapathId) ? [[session, session.pointer]] : [],
    );
  }

  #missing(generation: Generation): WiredSwitch[] {
    const { switches } = generation.rules.wiring;
    return switches.filter((each) => !this.#fleet.sessions.has(each.datapathId) && !this.#isCutOff(generation, each));
  }

  #behind(live: Generation): WiredSwitch[] {
    return live.rules.wiring.switches.filter(({ datapathId }) => {
      const session = this.#fleet.sessions.get(datapathId);
      return !session || !this.#fleet.isOnLivePlan(session);
    });
  }

  /** No packet passes a switch whose circuits are all down, so a dead switch holds nothing up. */
  #isCutOff(generation: Generation, { datapathId }: WiredSwitch): boolean {
    return [...generation.circuitsAt(datapathId).values()].every((link) => this.#fleet.isDown(link));
  }
}

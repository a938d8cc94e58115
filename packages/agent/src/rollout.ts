// Make before break. A new plan is staged in the bank that no pointer leads into; only when every switch has confirmed
// it do the pointers move; the old bank is cleared when its last packets have left the network. So at any moment,
// a crash included, every pointer leads into a plan that is whole on all switches.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { RefusedError, type FlowEntry } from "@sentinel/openflow";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { bankOf, fingerprintOf, type Bank, type CompileOptions } from "@sentinel/rules";
import type { Fleet, Outcome } from "./fleet.ts";
import { baselinePointer, majorityPlan, recognise, type FoundPlan } from "./found-plan.ts";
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

export interface InstallOptions {
  /**
   * Plans that an earlier agent may have left on the switches, the likeliest first. The one that it has left answers
   * failures for as long as the new plan cannot go in.
   */
  readonly earlierPlans?: () => AsyncIterable<WholePlan> | Iterable<WholePlan>;
  /** Ends the wait for switches, and the install then rejects with its reason. It ends nothing after that. */
  readonly signal?: AbortSignal;
  /** Refuse a plan that would put traffic back on a circuit that is down. For when a better plan is sure to follow. */
  readonly avoidDeadCircuits?: boolean;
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
  /** The fingerprint of a plan on the switches that none of the earlier plans has. */
  #unrecognised: string | undefined;

  constructor(fleet: Fleet, options: RolloutOptions, signal: AbortSignal) {
    this.#fleet = fleet;
    this.#options = options;
    this.#signal = signal;
  }

  async install(plan: WholePlan, options: InstallOptions): Promise<Installation> {
    const fleet = this.#fleet;
    let next = await Generation.of(plan, { ...this.#options, bank: fleet.live ? otherThan(fleet.live.rules.bank) : 0 });
    const { fingerprint } = next.rules;
    fleet.wanted = next;
    let changes = fleet.live?.rules.fingerprint === fingerprint ? 0 : await this.#waitForSwitches(next, options);
    // Another agent may have been at work since they connected.
    if (!fleet.live) await fleet.readAll();

    const bankInUse = this.#bankInUseFor(next);
    const isReplacing = fleet.live !== undefined || this.#pointersOn(next).length > 0;
    if (bankInUse === undefined && isReplacing && options.avoidDeadCircuits) this.#refuseDeadCircuits(next);
    const bank = bankInUse ?? (isReplacing ? await this.#freeBank(next) : 0);
    if (bank !== next.rules.bank) next = await Generation.of(plan, { ...this.#options, bank });

    const startMs = performance.now();
    changes += await (bankInUse === undefined ? this.#replace(next, isReplacing) : this.#resume(next));
    const installMs = performance.now() - startMs;
    fleet.wanted = undefined;
    fleet.emit({ type: "switched", fingerprint });
    changes += await this.retire();
    const behind = fleet.lacking(next, (session) => fleet.isOnLivePlan(session));
    return { fingerprint, changes, installMs, pending: behind.map((datapathId) => fleet.nameOf(datapathId)) };
  }

  /** Clears the old bank, unless a switch that cannot be reached may still send packets into it. */
  async retire(): Promise<number> {
    const fleet = this.#fleet;
    const { live, banks } = fleet;
    if (!live || fleet.inTheWay(live, (session) => fleet.isOnLivePlan(session)).length > 0) return 0;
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
      this.#requireSuccess(staged, needsEverySwitch ? next : undefined);
      // Open vSwitch confirms a rule before its flow cache has it, and the cache may still drop that label.
      if (needsEverySwitch) {
        await this.#waitOutLag();
        this.#requireUnbroken(staged, next);
      }
      fleet.setLive(next);
      const pointed = await fleet.convergeAll();
      // A switch that has dropped out may or may not have moved. Both plans are whole, and stay until it is back.
      this.#requireSuccess(pointed, undefined);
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
      this.#requireSuccess(await this.#fleet.convergeAll(), next);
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
      const pointer = baselinePointer(session, model);
      if (pointer) await session.point(pointer);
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

  /** Serves the plan that the switches have meanwhile. Resolves with the number of changes that this has made. */
  async #waitForSwitches(next: Generation, options: InstallOptions): Promise<number> {
    const fleet = this.#fleet;
    const { length: switchCount } = next.rules.wiring.switches;
    const deadlineMs = performance.now() + (this.#options.connectTimeoutMs ?? 10_000);
    let changes = 0;
    for (;;) {
      // The first switches to connect may be the ones that are cut off, with a plan from long ago.
      const hasQuorum = fleet.live !== undefined || 2 * fleet.lacking(next).length < switchCount;
      const isOver = (hasQuorum && fleet.inTheWay(next).length === 0) || performance.now() >= deadlineMs;
      const pointers = fleet.live ? [] : this.#pointersOn(next).map(([, pointer]) => pointer);
      const found = majorityPlan(pointers, isOver ? pointers.length : switchCount);
      if (found) changes += await this.#serve(found, next, options);
      if (isOver) return changes;
      options.signal?.throwIfAborted();
      await this.#sleep(POLL_MS);
    }
  }

  async #serve(found: FoundPlan, next: Generation, { earlierPlans = () => [] }: InstallOptions): Promise<number> {
    const { bank, fingerprint } = found;
    const isNext = fingerprint === next.rules.fingerprint;
    let generation = isNext && bank === next.rules.bank ? next : undefined;
    if (isNext || fingerprint !== this.#unrecognised)
      generation ??= await recognise(found, isNext ? [next.plan] : earlierPlans(), this.#options);
    if (!generation) {
      this.#unrecognised = fingerprint;
      if (this.#fleet.watched !== next) this.#fleet.watchOverUnknown(fingerprint, next);
      return 0;
    }
    // Another agent may have been at work since they connected.
    await this.#fleet.readAll();
    const pointers = this.#pointersOn(next).map(([, pointer]) => pointer);
    if (!isDeepStrictEqual(majorityPlan(pointers, pointers.length), found)) return 0;
    const changes = await this.#resume(generation);
    this.#fleet.emit({ type: "switched", fingerprint });
    return changes;
  }

  #refuseDeadCircuits(next: Generation): void {
    const { live } = this.#fleet;
    const dead = [...next.circuits.values()].find(
      (link) => this.#fleet.isDown(link) && !live?.circuits.has(link.circuit),
    );
    if (dead)
      throw new SentinelError("unavailable", `it counts on circuit ${dead.circuit}, which is down; the old plan stays`);
  }

  async #sleep(ms: number): Promise<void> {
    await sleep(ms, undefined, { signal: this.#signal }).catch(() => this.#signal.throwIfAborted());
  }

  #requireSwitches(next: Generation): void {
    const missing = this.#fleet.inTheWay(next);
    if (missing.length === 0) return;
    const more = missing.length > 1 ? `, nor are ${missing.length - 1} more` : "";
    throw new SentinelError("unavailable", `switch ${missing[0].name} is not connected${more}; the old plan stays`);
  }

  /** A switch that has connected anew since it confirmed the plan may have come back empty. */
  #requireUnbroken(staged: readonly Outcome[], next: Generation): void {
    this.#requireSwitches(next);
    const confirmed = new Set(staged.map(({ session }) => session));
    const fresh = this.#fleet.inTheWay(next, (session) => confirmed.has(session)).at(0);
    if (!fresh) return;
    throw new SentinelError("unavailable", `switch ${fresh.name} connected anew during the update; the old plan stays`);
  }

  /** Whether every switch that was there is still there, and does not point into the plan. */
  #isUnused({ rules }: Generation, found: ReadonlyMap<SwitchSession, unknown>): boolean {
    return [...found.keys()].every(
      (session) =>
        this.#fleet.sessions.get(session.datapathId) === session &&
        session.possiblePointers.every((pointer) => !pointer || bankOf(pointer) !== rules.bank),
    );
  }

  /** A refusal always matters. The loss of a switch does if it leaves that switch in the way of `needing`. */
  #requireSuccess(outcomes: readonly Outcome[], needing: Generation | undefined): void {
    this.#signal.throwIfAborted();
    const failed = outcomes.filter(({ error }) => error);
    const inTheWay =
      needing && this.#fleet.inTheWay(needing, (each) => !failed.some(({ session }) => session === each));
    const matters = ({ session, error }: Outcome): boolean =>
      error instanceof RefusedError || (inTheWay ?? []).some(({ datapathId }) => datapathId === session.datapathId);
    const { session, error } = failed.find(matters) ?? {};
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
}

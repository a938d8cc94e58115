import { SentinelError } from "@sentinel/proto";
import { BaselineInfo, type NetworkInfo, type PutBaselineRequest, type Route } from "@sentinel/proto/api";
import { isUnavailable, pause, Thread, type Context } from "@sentinel/runtime";
import {
  Baselines,
  existing,
  hasColumns,
  hasFailedSince,
  Networks,
  Plans,
  type BaselineHead,
  type Draft,
} from "@sentinel/store";
import type { BaselineRequest, BaselineResult } from "./baseline-thread.ts";

export interface KeeperSettings {
  readonly intervalMs: number;
  /** How long after a change it waits for more. */
  readonly coalesceMs: number;
  /** So many flows or more are stored as columns. */
  readonly compactFlows: number;
}

/** The wait for more changes. */
interface Wait {
  readonly endMs: number;
  readonly networkAfter: Promise<NetworkInfo | undefined>;
}

const THREAD = new URL("./baseline-thread.js", import.meta.url);
/**
 * A baseline that last took less than so many waits is computed during the wait, and again if more changes have come.
 * A slower one would lose more by a false start than the wait costs.
 */
const QUICK_WAITS = 3;

/** False for a revision that Redis has lost by going back in time, as far as that can be told. */
const leadsTo = (earlier: NetworkInfo, now: NetworkInfo | undefined): boolean =>
  now !== undefined && (earlier.revision < now.revision || earlier.updateTime?.getTime() === now.updateTime?.getTime());

/** Keeps each network's baseline up to date. One that a failure is waiting for never waits for a routine one. */
export class BaselineKeeper {
  readonly #context: Context;
  readonly #settings: KeeperSettings;
  readonly #networks: Networks;
  readonly #baselines: Baselines;
  readonly #plans: Plans;
  readonly #routine = new Thread<BaselineRequest, BaselineResult>(THREAD);
  readonly #urgent = new Thread<BaselineRequest, BaselineResult>(THREAD);

  constructor(context: Context, settings: KeeperSettings) {
    this.#context = context;
    this.#settings = settings;
    this.#networks = new Networks(context.database);
    this.#baselines = new Baselines(context.database);
    this.#plans = new Plans(context.database);
  }

  /** A computation is given up only for a failure, and that one's never is, so steady change cannot starve it. */
  async refresh(name: string): Promise<void> {
    const [network, last] = await Promise.all([this.#networks.info(name), this.#baselines.head(name)]);
    if (!network) return;
    if (!this.#isDue(network, last)) return this.#retryExternal(name, last);
    if (last.info) {
      const { coalesceMs } = this.#settings;
      const wait = pause(coalesceMs, this.#context.signal);
      const isQuick = last.info.computeMs < QUICK_WAITS * coalesceMs;
      const networkAfter = wait.then(() => this.#networks.info(name).catch(() => undefined));
      if (isQuick && (await this.#renew(name, { endMs: performance.now() + coalesceMs, networkAfter }))) return;
      await wait;
    }
    if (!(await this.#renew(name))) await this.refresh(name);
  }

  async accept({ name, revision, validateOnly }: PutBaselineRequest, routes: readonly Route[]): Promise<BaselineInfo> {
    let result: BaselineResult | undefined;
    for (;;) {
      const stored = existing(name, await this.#networks.readWithDemands(name));
      if (revision !== stored.info.revision)
        throw new SentinelError(
          "aborted",
          `revision: is ${revision}, but the network is at revision ${stored.info.revision}`,
        );
      if (routes.length === 0) throw new SentinelError("invalid-argument", "routes: there must be at least one");
      result ??= await this.#routine.call({
        ...stored,
        previousRecord: (await this.#baselines.read(name)).bodyRecord,
        routes,
        compactFlows: this.#settings.compactFlows,
      });

      const { lastId } = await this.#baselines.head(name);
      const info = BaselineInfo.create({
        ...result,
        id: (lastId ?? 0) + 1,
        revision,
        external: true,
        computeTime: new Date(),
      });
      if (validateOnly) return info;
      if (!(await this.#baselines.write(stored, lastId, info, result, false))) continue;
      this.#announce(name, info);
      return info;
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#routine.close(), this.#urgent.close()]);
  }

  /**
   * Computes and stores the baseline if it is still due. Resolves with false if the result was dropped: for a failure,
   * because Redis has gone back in time, or because a later revision has come during the `wait`.
   */
  async #renew(name: string, wait?: Wait): Promise<boolean> {
    const [stored, previous] = await Promise.all([this.#networks.readWithDemands(name), this.#baselines.read(name)]);
    if (!stored || !this.#isDue(stored.info, previous)) return true;
    const { revision } = stored.info;
    const isUrgent = await this.#isUrgent(stored.info, previous);
    const request = {
      ...stored,
      previousRecord: previous.bodyRecord,
      routes: [],
      compactFlows: this.#settings.compactFlows,
    };
    // The routine thread has its code compiled already, which makes it several times as fast.
    const soonest = this.#routine.isIdle ? this.#routine : this.#urgent;
    const computing = isUrgent ? soonest.call(request) : this.#computeUnlessFailure(request, previous);
    const result: Partial<BaselineResult & BaselineInfo> | undefined = await computing.catch((error: unknown) => {
      if (isUnavailable(error)) throw error;
      return { error: (error as Error).message };
    });
    if (!result) return false;
    const draft = wait && performance.now() < wait.endMs ? await this.#offerDraft(name, result) : undefined;
    if (((await wait?.networkAfter)?.revision ?? 0) > revision) return false;
    if (!leadsTo(stored.info, await this.#networks.info(name))) return false;

    // A new id starts a plan, and pushes an older one out of the history. Only a change or a failure is worth that.
    const { bodyRecord } = result;
    const isUnchanged = previous.info?.revision === revision && previous.info.error === "" && result.isSame;
    const isSame = isUnchanged && !(await this.#hasPlanFailed(name, previous));
    const id = (previous.lastId ?? 0) + (isSame ? 0 : 1);
    const info = BaselineInfo.create({ ...result, id, revision, computeTime: new Date() });
    if (await this.#baselines.write(stored, previous.lastId, info, isSame ? {} : { bodyRecord, draft }, isUrgent))
      this.#announce(name, info);
    return true;
  }

  /** Lets the planner use what is left of the wait. It can do so only for a large network, whose cases it mends. */
  async #offerDraft(name: string, { bodyRecord, isSame }: Partial<BaselineResult>): Promise<Draft | undefined> {
    if (!bodyRecord || isSame || !hasColumns(bodyRecord)) return undefined;
    const draft = await this.#baselines.writeDraft(name, bodyRecord);
    this.#context.bus.announce("draft", name);
    return draft;
  }

  #isDue({ revision, updateTime }: NetworkInfo, { info: last, source }: BaselineHead): boolean {
    if (last?.revision !== revision || (source && source.revisedMs !== (updateTime?.getTime() ?? 0))) return true;
    return !last.external && this.#hasIntervalPassed(last);
  }

  #hasIntervalPassed({ computeTime }: BaselineInfo): boolean {
    return Date.now() - (computeTime?.getTime() ?? 0) >= this.#settings.intervalMs;
  }

  /** A baseline from PutBaseline is never computed again. If its plan has failed, a new id starts another. */
  async #retryExternal(name: string, last: BaselineHead): Promise<void> {
    if (!last.info?.external || !this.#hasIntervalPassed(last.info)) return;
    const stored = (await this.#hasPlanFailed(name, last)) && (await this.#networks.read(name));
    if (!stored || this.#isDue(stored.info, last)) return;
    const info = { ...last.info, id: last.info.id + 1, computeTime: new Date() };
    if (await this.#baselines.write(stored, last.lastId, info, {}, false)) this.#announce(name, info);
  }

  /** The cause may have passed, as when workers have been given more memory. */
  async #hasPlanFailed(name: string, { lastId }: BaselineHead): Promise<boolean> {
    const { finished, ready } = await this.#plans.state(name);
    return finished === lastId && ready !== lastId;
  }

  /** A baseline that overtakes an urgent one before its plan is ready takes the urgency over. */
  async #isUrgent(network: NetworkInfo, previous: BaselineHead): Promise<boolean> {
    if (hasFailedSince(network, previous)) return true;
    if (!previous.source?.isUrgent) return false;
    return (await this.#plans.state(network.name)).finished !== previous.lastId;
  }

  /** Resolves with undefined as soon as a circuit of the network fails. */
  async #computeUnlessFailure(request: BaselineRequest, previous: BaselineHead): Promise<BaselineResult | undefined> {
    const { name } = request.info;
    const [failure, done] = [new AbortController(), new AbortController()];
    void this.#context.spawn(async () => {
      for await (const _ of this.#context.occasions(["topology"], name, done.signal)) {
        const network = await this.#networks.info(name).catch(() => undefined);
        if (network && !done.signal.aborted && hasFailedSince(network, previous)) failure.abort();
      }
    });
    try {
      return await this.#routine.call(request, failure.signal);
    } catch (error) {
      if (!failure.signal.aborted) throw error;
      this.#context.log.info({ network: name, revision: request.info.revision }, "baseline dropped for a failure");
      return undefined;
    } finally {
      done.abort();
    }
  }

  #announce(network: string, { id, revision, error, figures }: BaselineInfo): void {
    const { bus, log } = this.#context;
    bus.announce("baseline", network);
    if (error === "")
      log.info({ network, revision, plan: id, maxUtilization: figures?.maxUtilization }, "baseline computed");
    else log.error({ network, revision, plan: id, reason: error }, "baseline failed");
  }
}

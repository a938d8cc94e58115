import { SentinelError } from "@sentinel/proto";
import { BaselineInfo, type PutBaselineRequest, type Route } from "@sentinel/proto/api";
import { isUnavailable, pause, Thread, type Context } from "@sentinel/runtime";
import { Baselines, existing, Networks } from "@sentinel/store";
import type { BaselineRequest, BaselineResult } from "./baseline-thread.ts";

export interface Schedule {
  readonly intervalMs: number;
  /** How long after a change it waits for more. */
  readonly coalesceMs: number;
}

/** Keeps each network's baseline up to date. */
export class BaselineKeeper {
  readonly #context: Context;
  readonly #schedule: Schedule;
  readonly #networks: Networks;
  readonly #baselines: Baselines;
  readonly #thread = new Thread<BaselineRequest, BaselineResult>(new URL("./baseline-thread.js", import.meta.url));

  constructor(context: Context, schedule: Schedule) {
    this.#context = context;
    this.#schedule = schedule;
    this.#networks = new Networks(context.database);
    this.#baselines = new Baselines(context.database);
  }

  /** A computation is never given up for a newer revision, so steady change cannot keep it from ending. */
  async refresh(name: string): Promise<void> {
    const [network, { info: last }] = await Promise.all([this.#networks.info(name), this.#baselines.head(name)]);
    if (!network || !this.#isDue(network.revision, last)) return;
    if (last) await pause(this.#schedule.coalesceMs, this.#context.signal);

    const [stored, previous] = await Promise.all([this.#networks.readWithDemands(name), this.#baselines.read(name)]);
    if (!stored || !this.#isDue(stored.info.revision, previous.info)) return;
    const { revision } = stored.info;
    const result: Partial<BaselineResult & BaselineInfo> = await this.#thread
      .call({ ...stored, previousRecord: previous.bodyRecord, routes: [] })
      .catch((error: unknown) => {
        if (isUnavailable(error)) throw error;
        return { error: (error as Error).message };
      });

    // A new id would start a plan, and push an older one out of the history, for nothing.
    const { bodyRecord } = result;
    const isSame =
      previous.info?.revision === revision &&
      previous.info.error === "" &&
      bodyRecord &&
      previous.bodyRecord?.equals(bodyRecord);
    const id = (previous.lastId ?? 0) + (isSame ? 0 : 1);
    const info = BaselineInfo.create({ ...result, id, revision, computeTime: new Date() });
    if (await this.#baselines.write(stored, previous.lastId, info, isSame ? undefined : bodyRecord))
      this.#announce(name, info);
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
      result ??= await this.#thread.call({
        ...stored,
        previousRecord: (await this.#baselines.read(name)).bodyRecord,
        routes,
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
      if (!(await this.#baselines.write(stored, lastId, info, result.bodyRecord))) continue;
      this.#announce(name, info);
      return info;
    }
  }

  close(): Promise<void> {
    return this.#thread.close();
  }

  #isDue(revision: number, last: BaselineInfo | undefined): boolean {
    if (last?.revision !== revision) return true;
    return !last.external && Date.now() - (last.computeTime?.getTime() ?? 0) >= this.#schedule.intervalMs;
  }

  #announce(network: string, { id, revision, error, figures }: BaselineInfo): void {
    const { bus, log } = this.#context;
    bus.announce("baseline", network);
    if (error === "")
      log.info({ network, revision, plan: id, maxUtilization: figures?.maxUtilization }, "baseline computed");
    else log.error({ network, revision, plan: id, reason: error }, "baseline failed");
  }
}

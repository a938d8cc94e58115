// A soak runs episodes of faults and writes against a real cluster, with real switches under traffic. During an
// episode it audits each plan and watches for loops. After it, the cluster must come right by itself.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Traffic } from "@sentinel/lab";
import type { Demand } from "@sentinel/proto";
import { pause, withDemands } from "@sentinel/runtime";
import type { FaultyLink } from "./faulty-link.ts";
import type { Mend } from "./fragile-process.ts";
import type { PacketCounts } from "./fragile-switches.ts";
import { NETWORK, soon, streamsOf } from "./judge.ts";
import { Ledger } from "./ledger.ts";
import { onRig, POLL_MS, settle, type Rig, type RigOptions } from "./rig.ts";
import { episodeText, scheduleFor, type Episode, type Fault, type FaultKind } from "./schedule.ts";

/** Shorter than the defaults, so that faults of a few seconds outlast them. */
const SHORT_WAITS = {
  ...{ SENTINEL_SILENCE_MS: "1500", SENTINEL_LEASE_MS: "2000", SENTINEL_RECONCILE_MS: "500" },
  ...{ SENTINEL_JOB_TIMEOUT_MS: "2000", SENTINEL_DRAIN_MS: "300", SENTINEL_CONNECT_TIMEOUT_MS: "3000" },
  ...{ SENTINEL_HOLD_DOWN_MS: "200", SENTINEL_MAX_HOLD_DOWN_MS: "1000" },
};
const PACKETS_PER_SECOND = 100;
/** For those that were on their way when a count was taken. */
const PACKETS_IN_FLIGHT = 30;

export interface SoakOptions extends RigOptions {
  readonly seed: number;
  readonly faults: number;
  /** Default: all. */
  readonly kinds?: readonly FaultKind[];
  /** Has the network stored, drafted and mended as a large one is. */
  readonly asLarge?: boolean;
  readonly onEpisode?: (number: number, of: number, settlingMs: number) => void;
}

export interface SoakResult {
  readonly faultsByKind: Record<string, number>;
  readonly writesAcknowledged: number;
  readonly plansPublished: number;
  /** A plan that a rollback takes before it can be read is not. */
  readonly plansAudited: number;
  readonly packets: number;
  /** For each episode, from the end of its last fault until every check had passed. */
  readonly settlingMs: number[];
}

class Soak {
  readonly ledger: Ledger;
  readonly #rig: Rig;
  readonly #demands: readonly Demand[];
  readonly #lasting: Mend[] = [];
  /** When each copy of Redis was taken. */
  readonly #copies = new Map<string, number>();
  readonly #loops: string[] = [];

  constructor(rig: Rig, demands: readonly Demand[]) {
    this.#rig = rig;
    this.#demands = demands;
    this.ledger = new Ledger(demands);
    this.#copyRedis("earlier");
  }

  /** Resolves with the time that the cluster took to come right. */
  async run(episode: Episode): Promise<number> {
    const { cluster, switches, judge, network } = this.#rig;
    const ended = new AbortController();
    const watching = Promise.all([this.#watchForLoops(ended.signal), this.#auditPlans(ended.signal)]);
    const traffic = new Traffic(switches.testbed.hosts, streamsOf(network, PACKETS_PER_SECOND)).start();
    try {
      await this.#disturb(episode);
      const startMs = performance.now();
      await settle(async () => (this.#crashes().length > 0 ? undefined : judge.unsettled()));
      const settlingMs = performance.now() - startMs;
      let lostWrites: string[] = [];
      if (this.#crashes().length === 0)
        await settle(async () => {
          await judge.auditNewPlans();
          lostWrites = this.ledger.faultsIn(await judge.demands());
          return (await cluster.unready()).at(0);
        });
      const faults = [...this.#crashes(), ...this.#loops, ...judge.planFaults, ...lostWrites];
      if (faults.length > 0) throw new Error(faults.slice(0, 10).join("\n"));
      return settlingMs;
    } finally {
      ended.abort();
      await Promise.all([traffic.stop(0), watching]);
    }
  }

  async #disturb({ faults, writes }: Episode): Promise<void> {
    await Promise.all([
      ...this.#lasting.splice(0).map((mend) => mend()),
      ...faults.map(async (fault) => {
        await pause(fault.atMs);
        const mend = await this.#cause(fault);
        if (fault.forMs === undefined) this.#lasting.push(mend);
        else await pause(fault.forMs).then(mend);
      }),
      ...writes.map(async ({ atMs, demand: position, factor }) => {
        await pause(atMs);
        const demand = { ...this.#demands[position], rateMbps: this.#demands[position].rateMbps * factor };
        const { topology } = this.#rig.cluster.client;
        await this.ledger.record(demand, () =>
          topology.updateDemands(withDemands({ name: NETWORK }, [demand]), soon()),
        );
      }),
    ]);
  }

  #cause({ kind, targets }: Fault): Promise<Mend> | Mend {
    const { cluster, switches } = this.#rig;
    const [target, peer] = targets;
    const cut = (links: readonly FaultyLink[]): Mend => {
      const mends = links.map((link) => link.cut());
      return () => mends.forEach((mend) => mend());
    };
    const links = (): FaultyLink[] => [
      ...cluster.linksOf(target, peer),
      ...(peer === "switches" || peer === "all" ? switches.controlLinks(undefined, target) : []),
    ];
    switch (kind) {
      case "kill":
        return cluster.process(target).kill();
      case "freeze":
        return cluster.process(target).freeze();
      case "half-open":
        for (const link of links()) link.silence();
        return () => undefined;
      case "partition":
        return cut(links());
      case "rollback":
        return this.#rollBack(target);
      case "replica":
        return cluster.demoteRedis();
      case "full":
        return cluster.fillRedis();
      case "circuit":
        return switches.failCircuits(targets);
      case "power":
        return switches.cutPower(targets);
      case "control":
        return cut(switches.controlLinks(target, peer === "both" ? undefined : peer));
    }
  }

  /** An "earlier" copy is from the rollback before, whole episodes ago. */
  #rollBack(which: string): Mend {
    this.#copyRedis("recent");
    return async () => {
      const copiedMs = this.#copies.get(which) ?? 0;
      await this.#rig.cluster.restoreRedis(which);
      this.ledger.rolledBackTo(copiedMs);
      this.#copyRedis("earlier");
    };
  }

  #copyRedis(name: string): void {
    this.#copies.set(name, performance.now());
    this.#rig.cluster.copyRedis(name);
  }

  #crashes(): string[] {
    return [...this.#rig.cluster.processes].flatMap(([name, { crash }]) =>
      crash ? [`${name} has ended by itself (${crash})`] : [],
    );
  }

  async #auditPlans(ended: AbortSignal): Promise<void> {
    while (!ended.aborted)
      await Promise.all([this.#rig.judge.auditNewPlans().catch(() => undefined), pause(POLL_MS, ended)]);
  }

  async #watchForLoops(ended: AbortSignal): Promise<void> {
    const { switches, network } = this.#rig;
    for (let before = await switches.countPackets(); !ended.aborted;) {
      await pause(2 * POLL_MS, ended);
      const after = await switches.countPackets();
      const loop = loopBetween(before, after, network.switches.length);
      if (loop !== undefined) this.#loops.push(loop);
      before = after;
    }
  }
}

/** Labels have no time to live, so a packet in a loop goes round thousands of times a second. */
export function loopBetween(before: PacketCounts, after: PacketCounts, switchCount: number): string | undefined {
  const [entered, hops] = [after.entered - before.entered, after.hops - before.hops];
  return hops > (entered + PACKETS_IN_FLIGHT) * switchCount
    ? `packets loop: ${entered} of them made ${hops} hops`
    : undefined;
}

/** Rejects with what went wrong, the seed, and the schedule up to there. */
export function soak(options: SoakOptions): Promise<SoakResult> {
  const { input, seed, faults, kinds, asLarge, onEpisode } = options;
  const schedule = scheduleFor(seed, faults, input.network, input.demands.length, kinds);
  return onRig(options, { ...SHORT_WAITS, ...(asLarge && { SENTINEL_COMPACT_FLOWS: "1" }) }, async (rig) => {
    const run = new Soak(rig, input.demands);
    const settlingMs: number[] = [];
    for (const [at, episode] of schedule.entries()) {
      const tookMs = await run.run(episode).catch((error: unknown) => {
        const sofar = schedule.slice(0, at + 1).flatMap((each, n) => [`Episode ${n + 1}`, ...episodeText(each)]);
        const verdict = `Seed ${seed} failed in episode ${at + 1}: ${(error as Error).message}`;
        throw new Error([...sofar, verdict].join("\n"), { cause: error });
      });
      settlingMs.push(tookMs);
      onEpisode?.(at + 1, schedule.length, tookMs);
    }
    const faultsByKind: Record<string, number> = {};
    for (const { kind } of schedule.flatMap((each) => each.faults)) faultsByKind[kind] = (faultsByKind[kind] ?? 0) + 1;
    const plannerLog = readFileSync(join(rig.folder, "logs", "failure-planner.log"), "utf8");
    return {
      ...{ faultsByKind, settlingMs, writesAcknowledged: run.ledger.acknowledged },
      ...{ plansPublished: plannerLog.split('"plan ready"').length - 1, plansAudited: rig.judge.plansAudited },
      packets: (await rig.switches.countPackets()).entered,
    };
  });
}

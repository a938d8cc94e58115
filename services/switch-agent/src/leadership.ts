import { count, listOf } from "@sentinel/model";
import type { Context } from "@sentinel/runtime";
import { Lease } from "@sentinel/store";
import type { Dispatcher } from "./dispatcher.ts";
import type { Peer, Peers } from "./peers.ts";

const RENEWALS_PER_LEASE = 5;
const ARRIVAL_POLL_MS = 100;

/**
 * Decides whether this agent is ready, and whether it is the active one.
 *
 * It is ready once every switch of the other agent has reached it too, so a rolling update never stops the only agent
 * that has them. Until then it leaves a free lease to the other. It holds the lease unless the other agent has all of
 * its switches and more.
 *
 * While Redis is away nothing changes: the active agent goes on flipping pointers. Should the other take over
 * meanwhile, its higher generation makes the switches refuse this one.
 */
export class Leadership {
  /** Why this agent is not ready yet. Once it has been ready it stays so, since nothing else would serve better. */
  trouble: string | undefined = "the service is starting";
  readonly #context: Context;
  readonly #dispatcher: Dispatcher;
  readonly #peers: Peers;
  readonly #lease: Lease;
  readonly #leaseMs: number;
  #outdoneSinceMs: number | undefined;
  #abstainsUntilMs = 0;
  #leavesLeaseToOther = false;

  constructor(context: Context, dispatcher: Dispatcher, peers: Peers, id: string, leaseMs: number) {
    this.#context = context;
    this.#dispatcher = dispatcher;
    this.#peers = peers;
    this.#lease = new Lease(context.database, id);
    this.#leaseMs = leaseMs;
    const intervalMs = leaseMs / RENEWALS_PER_LEASE;
    context.repeat(() => this.#renew(), { intervalMs, bell: context.reconnections() });
    context.repeat(() => this.#compare(), { intervalMs });

    const ready = new AbortController();
    const natsDeadlineMs = performance.now() + context.config.silenceMs;
    const awaitSwitches = async (): Promise<void> => {
      if (!context.bus.isConnected && performance.now() < natsDeadlineMs) return;
      const other = await peers.other();
      const lacking = this.#lacking(other);
      this.#leavesLeaseToOther = lacking.length > 0 && other?.reachesRedis === true;
      const names = listOf(
        lacking.map((datapathId) => dispatcher.nameOf(datapathId)),
        5,
      );
      this.trouble =
        lacking.length === 0
          ? undefined
          : `only the other agent has ${count(lacking.length, "switch", "switches")}: ${names}`;
      if (this.trouble !== undefined) return;
      ready.abort();
      peers.startAnswering();
    };
    context.repeat(awaitSwitches, { intervalMs: ARRIVAL_POLL_MS, until: ready.signal });
  }

  async resign(): Promise<void> {
    this.#dispatcher.setGeneration(undefined);
    await this.#lease.release().catch(() => undefined);
  }

  async #renew(): Promise<void> {
    const isAbstaining = (): boolean => this.#context.signal.aborted || performance.now() < this.#abstainsUntilMs;
    if (isAbstaining() || (this.#leavesLeaseToOther && !this.#dispatcher.isActive)) return;
    const generationId = await this.#lease.claim(this.#leaseMs, this.#dispatcher.highestGeneration());
    if (!isAbstaining()) this.#dispatcher.setGeneration(generationId);
  }

  async #compare(): Promise<void> {
    const other = this.#dispatcher.isActive ? await this.#peers.other() : undefined;
    const theirs = new Set(other?.datapathIds);
    const lacking = this.#lacking(other);
    const isOutdone =
      other?.reachesRedis && lacking.length > 0 && this.#dispatcher.connectedIds.every((each) => theirs.has(each));
    this.#outdoneSinceMs = isOutdone ? (this.#outdoneSinceMs ?? performance.now()) : undefined;
    // A switch that is connecting reaches one agent a little before the other.
    if (performance.now() - (this.#outdoneSinceMs ?? Infinity) < 2 * this.#leaseMs) return;
    const switches = lacking.map((datapathId) => this.#dispatcher.nameOf(datapathId));
    this.#context.log.warn({ switches }, "handing over to the agent that reaches more switches");
    this.#abstainsUntilMs = performance.now() + this.#leaseMs;
    await this.resign();
  }

  #lacking(other: Peer | undefined): string[] {
    const ours = new Set(this.#dispatcher.connectedIds);
    return other?.datapathIds.filter((datapathId) => !ours.has(datapathId)) ?? [];
  }
}

import { SentinelError } from "@sentinel/proto";
import type { ClusterNews } from "@sentinel/report/news";
import { Board, type ReadableBoard } from "../board.ts";
import type { DashboardConfig } from "../config.ts";
import { sharedAbort } from "./following.ts";
import { watchNetworkList } from "./network-list.ts";
import { NetworkWatch, type Surroundings } from "./network-watch.ts";

/** A watch outlasts its last viewer by this long, so that a reload does not have its figures made again. */
const LINGER_MS = 60_000;

/** Watches the networks that someone is looking at, each once for all of its viewers. */
export class Watches {
  readonly board = new Board<ClusterNews>();
  readonly #surroundings: Surroundings;
  readonly #limits: Pick<DashboardConfig, "maxViewers" | "maxNetworks">;
  readonly #watches = new Map<string, NetworkWatch>();
  /** Those with no viewer, oldest first. */
  readonly #lingering = new Map<string, NodeJS.Timeout>();
  #listing: AbortController | undefined;
  #viewers = 0;

  constructor(surroundings: Surroundings, limits: Pick<DashboardConfig, "maxViewers" | "maxNetworks">) {
    this.#surroundings = surroundings;
    this.#limits = limits;
  }

  get viewerCount(): number {
    return this.#viewers;
  }

  get networkCount(): number {
    return this.#watches.size;
  }

  of(name: string): NetworkWatch | undefined {
    return this.#watches.get(name);
  }

  /** Calls `view` with the boards to read, and counts a viewer until the promise that it returns has settled. */
  async host(name: string | undefined, view: (boards: ReadableBoard[]) => Promise<void>): Promise<void> {
    const { maxViewers } = this.#limits;
    if (this.#viewers >= maxViewers)
      throw new SentinelError(
        "resource-exhausted",
        `the dashboard has as many viewers as SENTINEL_DASHBOARD_MAX_VIEWERS allows`,
      );
    const watch = name === undefined ? undefined : this.#watchFor(name);
    if (this.#viewers++ === 0) this.#startListing();
    try {
      const viewing = view(watch ? [this.board, watch.board] : [this.board]);
      watch?.catchUp();
      await viewing;
    } finally {
      if (--this.#viewers === 0) this.#listing?.abort();
      if (name !== undefined && this.#watches.get(name)?.board.hasReaders === false) {
        clearTimeout(this.#lingering.get(name));
        this.#lingering.set(
          name,
          setTimeout(() => this.#end(name), LINGER_MS),
        );
      }
    }
  }

  close(): void {
    this.#listing?.abort();
    for (const name of this.#watches.keys()) this.#end(name);
  }

  #startListing(): void {
    const { cluster, log, silenceMs } = this.#surroundings;
    this.#listing = sharedAbort();
    watchNetworkList(cluster, this.board, log, { signal: this.#listing.signal, silenceMs });
  }

  #watchFor(name: string): NetworkWatch {
    clearTimeout(this.#lingering.get(name));
    this.#lingering.delete(name);
    const known = this.#watches.get(name);
    if (known) return known;
    if (this.#watches.size >= this.#limits.maxNetworks) {
      const oldest = [...this.#lingering.keys()].at(0);
      if (oldest === undefined)
        throw new SentinelError(
          "resource-exhausted",
          "the dashboard shows as many networks as SENTINEL_DASHBOARD_MAX_NETWORKS allows",
        );
      this.#end(oldest);
    }
    const watch = new NetworkWatch(name, this.#surroundings);
    this.#watches.set(name, watch);
    return watch;
  }

  #end(name: string): void {
    clearTimeout(this.#lingering.get(name));
    this.#lingering.delete(name);
    this.#watches.get(name)?.close();
    this.#watches.delete(name);
  }
}

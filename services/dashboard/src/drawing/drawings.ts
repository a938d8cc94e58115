import type { Drawing } from "@sentinel/report/news";
import { Bell } from "@sentinel/runtime";
import type { Logger } from "pino";
import { sharedAbort } from "../watching/following.ts";
import type { Job, Lane } from "./lane.ts";

/** The one before the newest stays too, for the browsers that are still fetching it. */
const KEPT = 2;
/** A plan that is too large to draw would otherwise keep a core busy for ever. */
const RETRY_MS = { first: 1000, most: 60_000 } as const;

export interface Order {
  readonly version: string;
  readonly job: Job;
}

export interface Sheet {
  /** JSON, gzipped. */
  readonly bytes: Uint8Array;
  /** Aborts when it is thrown away, so that no slow browser keeps it in memory. */
  readonly signal: AbortSignal;
}

interface Setting {
  readonly lane: Lane;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly isLookedAt: () => boolean;
  readonly post: (drawing: Drawing) => void;
}

/** One network's chart, or its plan's figures: each version is made once, and only while someone is looking. */
export class Drawings {
  readonly #setting: Setting;
  readonly #bell = new Bell();
  /** By version, oldest first. */
  readonly #sheets = new Map<string, { bytes: Uint8Array; discarding: AbortController }>();
  #wanted: Order | undefined;
  #shown: string | undefined;

  constructor(setting: Setting) {
    this.#setting = setting;
    void this.#keepUp();
  }

  sheet(version: string): Sheet | undefined {
    const sheet = this.#sheets.get(version);
    return sheet && { bytes: sheet.bytes, signal: sheet.discarding.signal };
  }

  /** One that is being drawn is finished first, so that steady change cannot keep the page from ever getting one. */
  want(order: Order | undefined): void {
    if (order?.version === this.#wanted?.version) return;
    this.#wanted = order;
    if (!order || this.#sheets.has(order.version)) this.#show(order?.version);
    this.#bell.ring();
  }

  catchUp(): void {
    this.#bell.ring();
  }

  async #keepUp(): Promise<void> {
    const { lane, log, signal, post } = this.#setting;
    let retryMs: number | undefined;
    while (!signal.aborted) {
      try {
        if (this.#due()) await lane.inTurn(signal, (draw) => this.#drawDue(draw));
        retryMs = undefined;
      } catch (error) {
        if (signal.aborted as boolean) break;
        const fault = (error as Error).message;
        log.warn({ reason: fault }, "not drawn");
        // A first failure mostly comes of a service that restarts, or of a plan that has just been dropped.
        if (retryMs !== undefined) post({ version: this.#shown, fault });
        retryMs = retryMs === undefined ? RETRY_MS.first : Math.min(2 * retryMs, RETRY_MS.most);
      }
      await this.#bell.wait(retryMs ?? RETRY_MS.most, signal);
    }
    this.#keepOnly(0);
  }

  #due(): Order | undefined {
    const order = this.#wanted;
    return order && !this.#sheets.has(order.version) && this.#setting.isLookedAt() ? order : undefined;
  }

  async #drawDue(draw: (job: Job) => Promise<Uint8Array>): Promise<void> {
    const order = this.#due();
    if (!order) return;
    const { version, job } = order;
    const startMs = performance.now();
    const bytes = await draw(job);
    this.#setting.log.info({ version, bytes: bytes.length, tookMs: Math.round(performance.now() - startMs) }, "drawn");
    this.#sheets.set(version, { bytes, discarding: sharedAbort() });
    this.#keepOnly(KEPT);
    const wanted = this.#wanted?.version;
    this.#show(wanted === undefined || this.#sheets.has(wanted) ? wanted : version);
  }

  #show(version: string | undefined): void {
    this.#shown = version;
    this.#setting.post({ version });
  }

  #keepOnly(count: number): void {
    for (const [version, { discarding }] of [...this.#sheets].slice(0, Math.max(0, this.#sheets.size - count))) {
      discarding.abort();
      this.#sheets.delete(version);
    }
  }
}

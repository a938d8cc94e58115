import type { Failover } from "@sentinel/proto/api";
import type { AgentMetrics } from "./metrics.ts";

const KEPT = 100;

/** A network's recent failures, and how long each step of the answer took. */
export class FailoverLog {
  /** Newest first. */
  readonly entries: Failover[] = [];
  readonly #metrics: AgentMetrics;
  readonly #network: string;

  constructor(metrics: AgentMetrics, network: string) {
    this.#metrics = metrics;
    this.#network = network;
    // So that the first failure shows as a rise.
    metrics.failovers.inc({ network }, 0);
  }

  failed(circuit: string): void {
    this.#metrics.failovers.inc({ network: this.#network });
    this.entries.unshift({ circuit, time: new Date(), pointersFlipped: 0 });
    this.entries.splice(KEPT);
  }

  flipped(circuit: string, pointersFlipped: number, flipMs: number): void {
    const entry = this.entries.find((each) => each.circuit === circuit);
    if (!entry || entry.flipMs !== undefined) return;
    Object.assign(entry, { pointersFlipped, flipMs });
    if (pointersFlipped > 0) this.#metrics.flipSeconds.observe({ network: this.#network }, flipMs / 1000);
  }

  /** A plan with these circuits has taken over. */
  replanned(circuits: ReadonlySet<string>): void {
    const seen = new Set(circuits);
    for (const entry of this.entries) {
      if (!seen.has(entry.circuit)) entry.replanMs ??= Date.now() - (entry.time?.getTime() ?? 0);
      seen.add(entry.circuit);
    }
  }
}

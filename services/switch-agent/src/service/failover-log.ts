import type { Failover } from "@sentinel/proto/api";

const KEPT = 100;

/** A network's recent failures, and how long each step of the answer took. */
export class FailoverLog {
  /** Newest first. */
  readonly entries: Failover[] = [];

  failed(circuit: string): void {
    this.entries.unshift({ circuit, time: new Date(), pointersFlipped: 0 });
    this.entries.splice(KEPT);
  }

  flipped(circuit: string, pointersFlipped: number, flipMs: number): void {
    const entry = this.entries.find((each) => each.circuit === circuit);
    if (entry && entry.flipMs === undefined) Object.assign(entry, { pointersFlipped, flipMs });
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

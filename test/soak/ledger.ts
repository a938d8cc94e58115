import { pairKey } from "@sentinel/model";
import type { Demand } from "@sentinel/proto";

interface Entry {
  readonly rateMbps: number;
  readonly sentMs: number;
  acknowledgedMs: number;
  /** It was acknowledged, and no rollback can have taken it. */
  isSure: boolean;
}

/** Every write of a demand, and from them the rates that the cluster may rightly hold. */
export class Ledger {
  acknowledged = 0;
  readonly #byPair = new Map<string, Entry[]>();
  readonly #rollbacks: { fromMs: number; toMs: number }[] = [];

  constructor(demands: readonly Demand[]) {
    for (const demand of demands)
      this.#byPair.set(pairKey(demand), [
        { rateMbps: demand.rateMbps, sentMs: -Infinity, acknowledgedMs: -Infinity, isSure: true },
      ]);
  }

  /** A write that fails may still have been made, or be made later. */
  async record(demand: Demand, write: () => Promise<unknown>): Promise<void> {
    const entry: Entry = {
      rateMbps: demand.rateMbps,
      sentMs: performance.now(),
      acknowledgedMs: Infinity,
      isSure: false,
    };
    this.#byPair.get(pairKey(demand))?.push(entry);
    if (!(await write().catch(() => false))) return;
    this.acknowledged++;
    entry.acknowledgedMs = performance.now();
    entry.isSure = true;
  }

  /** Redis has just gone back to what it held at that time. */
  rolledBackTo(fromMs: number): void {
    this.#rollbacks.push({ fromMs, toMs: performance.now() });
  }

  /** The acknowledged writes that these demands have lost without excuse. */
  faultsIn(demands: readonly Demand[]): string[] {
    const rates = new Map(demands.map((demand) => [pairKey(demand), demand.rateMbps]));
    return [...this.#byPair].flatMap(([pair, entries]) => {
      const sure = entries.filter(
        ({ isSure, sentMs, acknowledgedMs }) =>
          isSure && !this.#rollbacks.some(({ fromMs, toMs }) => acknowledgedMs > fromMs && sentMs < toMs),
      );
      const allowed = entries.filter((entry) => !sure.some(({ sentMs }) => sentMs > entry.acknowledgedMs));
      if (allowed.some(({ rateMbps }) => rateMbps === rates.get(pair))) return [];
      return [
        `a write is lost: ${JSON.stringify(pair)} has ${String(rates.get(pair))} Mbit/s, not ${allowed.map(({ rateMbps }) => rateMbps).join(" or ")}`,
      ];
    });
  }
}

import type { Link } from "@sentinel/proto";
import type { LinkLoad } from "@sentinel/proto/api";
import { growthOf, mbpsOf, type Reading } from "./growth.ts";

/** A link is apart from its plan if the two loads differ by more than this share of its capacity. */
const APART_SHARE = 0.1;

interface SwitchPorts {
  readonly reading: Reading<number>;
  /** The last good figure of each port, and when its reading was asked for. */
  readonly rates: Map<number, { mbps: number; askedMs: number }>;
}

/** What each link carries, by the counter of the port that sends on it. */
export class LinkMeter {
  /** By the switch's name. */
  readonly #switches = new Map<string, SwitchPorts>();
  #freshFromMs = 0;

  add(name: string, reading: Reading<number>): void {
    const last = this.#switches.get(name);
    const rates: SwitchPorts["rates"] = last?.rates ?? new Map<number, never>();
    for (const port of reading.counters.keys()) {
      const growth = last && growthOf(port, last.reading, reading);
      if (growth) rates.set(port, { mbps: mbpsOf(growth), askedMs: reading.askedMs });
    }
    this.#switches.set(name, { reading, rates });
  }

  /** The round of readings that began at this time has ended. A port that it gave no figure for is stale. */
  endRound(startMs: number): void {
    this.#freshFromMs = startMs;
  }

  loadOf({ circuit, from, to, capacityMbps, fromPort = 0 }: Link, plannedMbps: number, headroom = 1): LinkLoad {
    const rate = this.#switches.get(from)?.rates.get(fromPort);
    const stale = rate !== undefined && rate.askedMs < this.#freshFromMs;
    // A link may be below its planned load by the headroom, which is there to be unused.
    const gapMbps = rate && !stale ? Math.max(rate.mbps - plannedMbps, plannedMbps / headroom - rate.mbps) : 0;
    const apart = gapMbps > APART_SHARE * capacityMbps;
    return { circuit, from, to, capacityMbps, plannedMbps, measuredMbps: rate?.mbps, stale, apart };
  }
}

import type { Counter, PortCounter } from "@sentinel/openflow";
import type { Link } from "@sentinel/proto";
import type { LinkLoad } from "@sentinel/proto/api";
import { growthOf, mbpsOf, type Reading } from "./growth.ts";

/** A link is apart from its plan if the two loads differ by more than this share of its capacity. */
const APART_SHARE = 0.1;

/** A port's number, and one of its two directions. */
type Way = `${number} ${"out" | "in"}`;

function byWay(reading: Reading<number, PortCounter>): Reading<Way> {
  const counters = new Map<Way, Counter>();
  for (const [port, { bytes, receivedBytes, ageMs }] of reading.counters)
    counters.set(`${port} out`, { bytes, ageMs }).set(`${port} in`, { bytes: receivedBytes, ageMs });
  return { ...reading, counters };
}

interface SwitchPorts {
  readonly reading: Reading<Way>;
  /** The last good figure of each way, and when its reading was asked for. */
  readonly rates: Map<Way, { mbps: number; askedMs: number }>;
}

/**
 * What each link carries, by the counter of the port that sends on it. A tunnel circuit goes by the port that receives,
 * because Open vSwitch in user space counts what a tunnel's port sends twice: with the outer headers, and without.
 */
export class LinkMeter {
  /** By the switch's name. */
  readonly #switches = new Map<string, SwitchPorts>();
  #freshFromMs = 0;

  add(name: string, ports: Reading<number, PortCounter>): void {
    const reading = byWay(ports);
    const last = this.#switches.get(name);
    const rates: SwitchPorts["rates"] = last?.rates ?? new Map<Way, never>();
    for (const way of reading.counters.keys()) {
      const growth = last && growthOf(way, last.reading, reading);
      if (growth) rates.set(way, { mbps: mbpsOf(growth), askedMs: reading.askedMs });
    }
    this.#switches.set(name, { reading, rates });
  }

  /** The round of readings that began at this time has ended. A port that it gave no figure for is stale. */
  endRound(startMs: number): void {
    this.#freshFromMs = startMs;
  }

  loadOf(link: Link, plannedMbps: number, headroom = 1): LinkLoad {
    const { circuit, from, to, capacityMbps, fromPort = 0, toPort = 0 } = link;
    const rate = link.encapsulation
      ? this.#switches.get(to)?.rates.get(`${toPort} in`)
      : this.#switches.get(from)?.rates.get(`${fromPort} out`);
    const stale = rate !== undefined && rate.askedMs < this.#freshFromMs;
    // A link may be below its planned load by the headroom, which is there to be unused.
    const gapMbps = rate && !stale ? Math.max(rate.mbps - plannedMbps, plannedMbps / headroom - rate.mbps) : 0;
    const apart = gapMbps > APART_SHARE * capacityMbps;
    return { circuit, from, to, capacityMbps, plannedMbps, measuredMbps: rate?.mbps, stale, apart };
  }
}

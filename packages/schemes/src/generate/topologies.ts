import { SentinelError, type Network } from "@sentinel/proto";
import { below, seeded } from "../random.ts";

type Ends = readonly [number, number];

/** S. Jain et al., "B4: Experience with a Globally-Deployed Software Defined WAN", SIGCOMM 2013. */
const B4_CIRCUITS = "1-2 1-3 2-5 3-4 3-6 4-5 4-7 4-8 5-6 6-7 6-8 7-8 7-11 8-10 9-10 9-11 10-11 10-12 11-12";

function networkOf(name: string, switchCount: number, circuits: readonly Ends[], capacityMbps: number): Network {
  const switches = Array.from({ length: switchCount }, (_, at) => ({ name: `S${at + 1}`, edges: [] }));
  const links = circuits.flatMap(([a, b]) => {
    const [from, to] = [switches[a].name, switches[b].name];
    const shared = { capacityMbps, circuit: `${from}--${to}` };
    return [
      { from, to, ...shared },
      { from: to, to: from, ...shared },
    ];
  });
  return { name, switches, links };
}

export function b4(capacityMbps: number): Network {
  const circuits = B4_CIRCUITS.split(" ").map((text): Ends => {
    const [a, b] = text.split("-").map(Number);
    return [a - 1, b - 1];
  });
  return networkOf("B4", 12, circuits, capacityMbps);
}

/** A grid whose rows and columns close into rings. Switches are numbered row by row. */
export function torus(rows: number, columns: number, capacityMbps: number): Network {
  // A ring of two would join its switches twice.
  if (rows < 3 || columns < 3)
    throw new SentinelError(
      "invalid-argument",
      `a torus needs at least 3 rows and 3 columns, not ${rows} by ${columns}`,
    );
  const switchCount = rows * columns;
  const circuits = Array.from({ length: switchCount }, (_, at): Ends[] => [
    [at, at - (at % columns) + ((at + 1) % columns)],
    [at, (at + columns) % switchCount],
  ]);
  return networkOf("torus", switchCount, circuits.flat(), capacityMbps);
}

/**
 * Preferential attachment (Barabási and Albert): each new switch joins earlier ones in proportion to their circuits.
 * `linkCount` counts directions, as the paper does, and is met exactly.
 */
export function scaleFree(switchCount: number, linkCount: number, capacityMbps: number, seed: number): Network {
  const [fewest, most] = [2 * (switchCount - 1), switchCount * (switchCount - 1)];
  if (switchCount < 2 || linkCount % 2 !== 0 || linkCount < fewest || linkCount > most)
    throw new SentinelError(
      "invalid-argument",
      switchCount < 2
        ? "a network needs at least 2 switches"
        : `${switchCount} switches need an even number of links from ${fewest} to ${most}, not ${linkCount}`,
    );

  const random = seeded(seed, "scale-free");
  const circuits: Ends[] = [];
  /** Each switch once for each of its circuits. */
  const ends: number[] = [];
  for (let newcomer = 1; newcomer < switchCount; newcomer++) {
    const due = Math.ceil((linkCount / 2 - circuits.length) / (switchCount - newcomer));
    const partners = new Set<number>();
    while (partners.size < Math.min(due, newcomer))
      partners.add(due >= newcomer ? partners.size : ends[below(ends.length, random)]);
    for (const partner of partners) {
      circuits.push([partner, newcomer]);
      ends.push(partner, newcomer);
    }
  }
  return networkOf("scale-free", switchCount, circuits, capacityMbps);
}

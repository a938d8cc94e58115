import type { Match } from "@sentinel/openflow";
import type { Prefix } from "../prefix.ts";
import type { WiredEdge, WiredSwitch, Wiring } from "../wiring.ts";

/** An edge prefix, as every ingress sees it. */
export interface Destination {
  readonly at: WiredSwitch;
  readonly edge: WiredEdge;
  readonly match: Match;
  /** The longest other prefix that contains it. */
  readonly parent: Destination | undefined;
}

/** A switch stores /0 as no field at all. */
export const prefixMatch = (prefix: Prefix): Match => ({
  ethType: prefix.ethType,
  ...(prefix.length > 0 && { ipDst: prefix.toString() }),
});

/** Shorter prefixes come first. */
export function destinationsOf({ switches }: Wiring): Destination[] {
  const edges = switches.flatMap((at) => at.edges.map((edge) => ({ at, edge })));
  const destinations: Destination[] = [];
  let shorter: Destination[] = [];
  for (const { at, edge } of edges.sort((a, b) => a.edge.prefix.length - b.edge.prefix.length)) {
    const { prefix } = edge;
    if (destinations.at(-1)?.edge.prefix.length !== prefix.length) shorter = [...destinations];
    const match = prefixMatch(prefix);
    destinations.push({ at, edge, match, parent: shorter.findLast((other) => other.edge.prefix.contains(prefix)) });
  }
  return destinations;
}

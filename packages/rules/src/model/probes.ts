import { Prefix } from "../prefix.ts";
import { PrefixIndex } from "../prefix-index.ts";
import type { Rules } from "../rule-set.ts";
import { edgesOn, gatewayMacOf, gatewaysOn, isRouted, segmentsOf, type Segment } from "../site/segments.ts";
import type { WiredEdge, WiredSwitch, Wiring } from "../wiring.ts";
import type { Packet } from "./packet.ts";

const PROBE_TTL = 64;

/** A packet that enters at one edge port, bound for one prefix. */
export interface Probe {
  readonly ingress: WiredSwitch;
  readonly inPort: number;
  readonly packet: Packet;
  /** Whether it is sent to a gateway. */
  readonly isRouted: boolean;
  readonly egress: WiredSwitch;
  readonly edge: WiredEdge;
}

/** The largest range of addresses whose longest match is this prefix, if there are any in `within`. */
export function addressesOf(prefix: Prefix, { switches }: Wiring, within = prefix): Prefix | undefined {
  const others = switches.flatMap(({ edges }) => edges.map((edge) => edge.prefix));
  return within.without(others.filter((other) => other.length > prefix.length && prefix.contains(other)));
}

/** For each edge, the longer prefixes that take addresses from it. */
function holesIn(edges: readonly WiredEdge[]): Map<WiredEdge, Prefix[]> {
  const index = new PrefixIndex(edges);
  const holes = new Map(edges.map((edge): [WiredEdge, Prefix[]] => [edge, []]));
  for (const { prefix } of edges)
    for (const outer of index.around(prefix)) if (outer.prefix.length < prefix.length) holes.get(outer)?.push(prefix);
  return holes;
}

/** Returns a function that gives a flow's probes: from each edge port and VLAN of its ingress to each prefix of its egress. */
export function probeMaker(wiring: Wiring, rules: Iterable<Rules>): (ingress: string, egress: string) => Probe[] {
  const texts = new Set<string>();
  for (const { entries } of rules) for (const { match } of entries) if (match.ipDst) texts.add(match.ipDst);
  const matched = new PrefixIndex([...texts].map((text) => ({ text, prefix: Prefix.parse(text) })));

  const packets = new Map<WiredEdge, Packet>();
  for (const [edge, holes] of holesIn(wiring.switches.flatMap(({ edges }) => edges))) {
    const range = edge.prefix.without(holes);
    if (!range) continue;
    const address = range.part(Math.log2(range.size), 0);
    const inPrefixes = matched.around(address).map(({ text }) => text);
    packets.set(edge, {
      ethType: range.ethType,
      inPrefixes,
      vlanId: undefined,
      mplsLabel: undefined,
      ethDst: undefined,
      ethSrc: undefined,
      ttl: PROBE_TTL,
    });
  }

  const entrances = new Map(wiring.switches.map((at) => [at, entrancesOf(at)]));
  return (from, to) => {
    const [ingress, egress] = [wiring.switchNamed(from), wiring.switchNamed(to)];
    const probes: Probe[] = [];
    for (const { port, vlan, routes, takesAnyFrame } of entrances.get(ingress) ?? [])
      for (const edge of egress.edges) {
        const bare = packets.get(edge);
        const hasGateway = routes[edge.prefix.family];
        // Hosts whose only gateway is of the other family cannot send this one.
        if (!bare || !(hasGateway || takesAnyFrame)) continue;
        const isBare = !hasGateway && vlan === undefined;
        const packet = isBare
          ? bare
          : { ...bare, vlanId: vlan, ethDst: hasGateway ? gatewayMacOf(ingress) : undefined };
        probes.push({ ingress, inPort: port, packet, isRouted: hasGateway, egress, edge });
      }
    return probes;
  };
}

interface Entrance extends Segment {
  /** By address family: whether it has a gateway. */
  readonly routes: Readonly<Record<4 | 6, boolean>>;
  readonly takesAnyFrame: boolean;
}

const entrancesOf = (at: WiredSwitch): Entrance[] =>
  segmentsOf(at).map((segment) => ({
    ...segment,
    routes: { 4: gatewaysOn(at, segment, 4).length > 0, 6: gatewaysOn(at, segment, 6).length > 0 },
    takesAnyFrame: !edgesOn(at, segment).every(isRouted),
  }));

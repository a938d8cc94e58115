import { Prefix } from "../prefix.ts";
import type { Rules } from "../rule-set.ts";
import type { WiredEdge, WiredSwitch, Wiring } from "../wiring.ts";
import type { Packet } from "./packet.ts";

/** A packet that enters at one edge port, bound for one prefix. */
export interface Probe {
  readonly ingress: WiredSwitch;
  readonly inPort: number;
  readonly packet: Packet;
  readonly egress: WiredSwitch;
  readonly edge: WiredEdge;
}

/** The largest range of addresses whose longest match is this prefix, if there are any in `within`. */
export function addressesOf(prefix: Prefix, { switches }: Wiring, within = prefix): Prefix | undefined {
  const others = switches.flatMap(({ edges }) => edges.map((edge) => edge.prefix));
  return within.without(others.filter((other) => other.length > prefix.length && prefix.contains(other)));
}

/** Returns a function that gives a flow's probes: from each edge port of its ingress to each prefix of its egress. */
export function probeMaker(wiring: Wiring, rules: Iterable<Rules>): (ingress: string, egress: string) => Probe[] {
  const texts = new Set<string>();
  for (const { entries } of rules) for (const { match } of entries) if (match.ipDst) texts.add(match.ipDst);
  const matched = [...texts].map((text) => ({ text, prefix: Prefix.parse(text) }));

  const packets = new Map<WiredEdge, Packet>();
  for (const edge of wiring.switches.flatMap(({ edges }) => edges)) {
    const range = addressesOf(edge.prefix, wiring);
    if (!range) continue;
    const address = range.part(Math.log2(range.size), 0);
    const inPrefixes = matched.filter(({ prefix }) => prefix.contains(address)).map(({ text }) => text);
    packets.set(edge, {
      ethType: range.ethType,
      inPrefixes,
      vlanId: undefined,
      mplsLabel: undefined,
      ethDst: undefined,
    });
  }

  return (from, to) => {
    const [ingress, egress] = [wiring.switchNamed(from), wiring.switchNamed(to)];
    return [...new Set(ingress.edges.map(({ port }) => port))].flatMap((inPort) =>
      egress.edges.flatMap((edge) => {
        const packet = packets.get(edge);
        return packet ? [{ ingress, inPort, packet, egress, edge }] : [];
      }),
    );
  };
}

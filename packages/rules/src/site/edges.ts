// The part of a plan's rules that faces its sites: how packets come in from an edge, and how they leave by one.
import { CONTROLLER, ETH_TYPE, IP_PROTOCOL, ND } from "@sentinel/openflow";
import type { Action, Instructions, Match } from "@sentinel/openflow";
import { hasGateway, lastTablesAt, PRIORITY, PRIORITY_IN_METADATA, TABLE } from "../compile/tables.ts";
import { Prefix } from "../prefix.ts";
import type { WiredEdge, WiredSwitch } from "../wiring.ts";
import { METER, toAgent } from "./meters.ts";
import { fromGateway, neighbourTag, outOf } from "./neighbours.ts";
import { edgesOn, gatewayMacOf, gatewaysOn, hasNeighbours, isRouted, segmentsOf, type Segment } from "./segments.ts";

/** An entry that both banks have in the same place, but for their priority. */
export interface EdgeEntry extends Instructions {
  readonly table: number;
  readonly priority: number;
  readonly match: Match;
}

const FAMILIES = [
  [4, ETH_TYPE.ipv4],
  [6, ETH_TYPE.ipv6],
] as const;
/** The top three of its six bits are the class. They wait in metadata until there is a label to carry them. */
const KEEP_PRIORITY: Action = {
  type: "copyBits",
  bits: 3,
  from: { field: "dscp", offset: 3 },
  to: PRIORITY_IN_METADATA,
};

const admit = (priority: number, match: Match, then: Instructions): EdgeEntry => ({
  table: TABLE.admit,
  priority,
  match,
  ...then,
});
const onward = (...actions: Action[]): Instructions => ({ actions, gotoTable: TABLE.pointer });

export function edgeEntries(at: WiredSwitch): EdgeEntry[] {
  const entries = segmentsOf(at).flatMap((segment, ordinal) => [
    ...admitting(at, segment, toAgent(METER.from(ordinal))),
    ...unknownNeighbours(at, segment, toAgent(METER.towards(ordinal))),
  ]);
  // What the gateway itself sends to another site.
  const own = FAMILIES.map(([, ethType]) => admit(PRIORITY.normal, { inPort: CONTROLLER, ethType }, onward()));
  return hasGateway(at) ? [...entries, ...own] : entries;
}

function admitting(at: WiredSwitch, segment: Segment, askAgent: Instructions): EdgeEntry[] {
  const from = { inPort: segment.port, vlanId: segment.vlan ?? "none" } as const;
  const untag: Action[] = segment.vlan === undefined ? [] : [{ type: "popVlan" }];
  const takesAnyFrame = !edgesOn(at, segment).every(isRouted);
  return FAMILIES.flatMap(([family, ethType]) => {
    const ip = { ...from, ethType };
    const unrouted = takesAnyFrame ? [admit(PRIORITY.normal, ip, onward(...untag))] : [];
    const gateways = gatewaysOn(at, segment, family);
    if (gateways.length === 0) return unrouted;

    const ethDst = gatewayMacOf(at);
    const resolution: Match[] =
      family === 4
        ? [{ ...from, ethType: ETH_TYPE.arp }]
        : [ND.solicitation, ND.advertisement].map((icmpv6Type) => ({
            ...ip,
            fields: { ipProtocol: IP_PROTOCOL.icmpv6, icmpv6Type },
          }));
    const toGateway = gateways.map((address) => ({ ...ip, ipDst: Prefix.ofAddress(address).toString() }));
    return [
      ...unrouted,
      admit(PRIORITY.routed, { ...ip, fields: { ethDst } }, onward(...untag, { type: "decrementTtl" }, KEEP_PRIORITY)),
      // A switch can also report expired packets by itself, but those would pass no meter.
      admit(PRIORITY.expiring, { ...ip, fields: { ethDst, ttl: 1 } }, askAgent),
      ...[...resolution, ...toGateway].map((match) => admit(PRIORITY.toGateway, match, askAgent)),
    ];
  });
}

function unknownNeighbours(at: WiredSwitch, segment: Segment, askAgent: Instructions): EdgeEntry[] {
  const tags = edgesOn(at, segment)
    .filter(hasNeighbours)
    .map((edge) => neighbourTag(edge, edge.nextHop));
  const place = { table: lastTablesAt(at).neighbours, priority: PRIORITY.unknownNeighbour };
  return [...new Map(tags.map((tag) => [tag.value, tag])).values()].map((metadata) => ({
    ...place,
    match: { metadata },
    ...askAgent,
  }));
}

export function leave(at: WiredSwitch, edge: WiredEdge): Instructions {
  const { gateway, nextHop, nextHopMac } = edge;
  if (nextHopMac !== undefined)
    return {
      actions:
        gateway === undefined
          ? [{ type: "setEthDst", mac: nextHopMac }, ...outOf(edge)]
          : fromGateway(at, edge, nextHopMac),
    };
  if (gateway === undefined) return { actions: outOf(edge) };
  return { actions: [], writeMetadata: neighbourTag(edge, nextHop), gotoTable: lastTablesAt(at).neighbours };
}

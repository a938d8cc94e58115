// The entries for the hosts and routers that the agent has found. They belong to no bank, so they outlast a plan, and
// they are the only record of a neighbour: the next agent reads them back. That makes their shape a stored format.
import { createHash } from "node:crypto";
import { ARP, ETH_TYPE, familyOf, IN_PORT, IP_PROTOCOL, ND } from "@sentinel/openflow";
import type { Action, FieldValues, FlowEntry, Instructions, Masked, Match, Station } from "@sentinel/openflow";
import { lastTablesAt, PRIORITY, TABLE } from "../compile/tables.ts";
import { AGENT_COOKIES } from "../ownership.ts";
import { Prefix } from "../prefix.ts";
import type { WiredSwitch } from "../wiring.ts";
import { edgesOn, gatewayMacOf, gatewaysOn, segmentKey, type Segment } from "./segments.ts";

export type Neighbour = Segment & Station;

// On the way into the table of neighbours, all of the metadata is one of these tags. The top four bits say which.
//   8   a host, on the segment in the low bits: VLAN id (12 bits), port (32 bits)
//   9   a next hop, by a hash of its segment and address
//   a   an answer to a neighbour solicitation, yet to be finished
const KIND = { host: 8n, nextHop: 9n, advertisement: 10n } as const;
const KIND_SHIFT = 60n;
const tag = (kind: bigint, rest: bigint): Masked => ({ value: (kind << KIND_SHIFT) | rest, mask: 2n ** 64n - 1n });

export function neighbourTag(segment: Segment, nextHop?: string): Masked {
  if (nextHop === undefined) return tag(KIND.host, (BigInt(segment.vlan ?? 0) << 32n) | BigInt(segment.port));
  const hash = createHash("sha256")
    .update(`${segmentKey(segment)} ${nextHop}`)
    .digest();
  return tag(KIND.nextHop, hash.readBigUInt64BE() >> (64n - KIND_SHIFT));
}

type SetField = Extract<Action, { type: "setField" }>;
const set = (field: SetField["field"], value: SetField["value"]): Action => ({ type: "setField", field, value });
const addressed = (at: WiredSwitch, mac: string): Action[] => [
  set("ethSrc", gatewayMacOf(at)),
  { type: "setEthDst", mac },
];
const BACK: Action = { type: "output", port: IN_PORT };

export function outOf({ port, vlan }: Segment): Action[] {
  const tagging: Action[] = vlan === undefined ? [] : [{ type: "pushVlan" }, { type: "setVlanId", value: vlan }];
  return [...tagging, { type: "output", port }];
}

/** The input port is forgotten, or the switch would drop what is routed from one VLAN of a trunk to another. */
export const fromGateway = (at: WiredSwitch, segment: Segment, mac: string): Action[] => [
  ...addressed(at, mac),
  set("inPort", 0),
  ...outOf(segment),
];

function entry(table: number, match: Match, then: Instructions): FlowEntry {
  return { table, priority: PRIORITY.neighbour, cookie: AGENT_COOKIES.neighbours.value, match, ...then };
}

/** They deliver the neighbour's packets, and answer when it asks for its gateway: in IPv6 only if `canAdvertise`. */
export function neighbourEntries(at: WiredSwitch, neighbour: Neighbour, canAdvertise: boolean): FlowEntry[] {
  const { address, mac } = neighbour;
  const [family, host, table] = [familyOf(address), Prefix.ofAddress(address), lastTablesAt(at).neighbours];
  const deliver = { actions: fromGateway(at, neighbour, mac) };
  const isNextHop = edgesOn(at, neighbour).some(({ nextHop }) => nextHop === address);
  const answered = family === 4 || canAdvertise ? gatewaysOn(at, neighbour, family) : [];
  return [
    entry(table, { metadata: neighbourTag(neighbour), ethType: host.ethType, ipDst: host.toString() }, deliver),
    ...(isNextHop ? [entry(table, { metadata: neighbourTag(neighbour, address) }, deliver)] : []),
    ...answered.map((gateway) => (family === 4 ? arpAnswer : solicitationAnswer)(at, neighbour, gateway)),
  ];
}

/** The neighbour that an entry delivers to, if it is the first of `neighbourEntries`. */
export function neighbourIn({ match: { metadata, ipDst }, actions }: FlowEntry): Neighbour | undefined {
  const mac = actions.find((action) => action.type === "setEthDst")?.mac;
  if (!metadata || metadata.value >> KIND_SHIFT !== KIND.host || ipDst === undefined || mac === undefined)
    return undefined;
  const [port, vlan] = [Number(metadata.value & 0xffffffffn), Number((metadata.value >> 32n) & 0xfffn)];
  return { port, vlan: vlan === 0 ? undefined : vlan, address: ipDst.split("/")[0], mac };
}

const askedBy = ({ port, vlan }: Segment, ethType: number, fields: FieldValues): Match => ({
  ...{ inPort: port, vlanId: vlan ?? "none" },
  ...{ ethType, fields },
});

/** A question from another MAC address does not match, and so reaches the agent. */
function arpAnswer(at: WiredSwitch, neighbour: Neighbour, gateway: string): FlowEntry {
  const { address, mac } = neighbour;
  const question = { arpOperation: ARP.request, arpSender: address, arpTarget: gateway, arpSenderMac: mac };
  const actions = [
    ...addressed(at, mac),
    set("arpOperation", ARP.reply),
    ...[set("arpSender", gateway), set("arpSenderMac", gatewayMacOf(at))],
    ...[set("arpTarget", address), set("arpTargetMac", mac)],
  ];
  return entry(TABLE.admit, askedBy(neighbour, ETH_TYPE.arp, question), { actions: [...actions, BACK] });
}

function solicitationAnswer(at: WiredSwitch, neighbour: Neighbour, gateway: string): FlowEntry {
  const { address, mac } = neighbour;
  const question = {
    ethSrc: mac,
    ipProtocol: IP_PROTOCOL.icmpv6,
    ipv6Src: address,
    icmpv6Type: ND.solicitation,
    ndTarget: gateway,
  };
  return entry(TABLE.admit, askedBy(neighbour, ETH_TYPE.ipv6, question), {
    actions: [
      ...addressed(at, mac),
      set("ipv6Src", gateway),
      set("ipv6Dst", address),
      set("icmpv6Type", ND.advertisement),
    ],
    writeMetadata: tag(KIND.advertisement, 0n),
    gotoTable: lastTablesAt(at).neighbours,
  });
}

/**
 * Finishes every answer to a solicitation: an advertisement's fields can be set only by an entry that matches one.
 * Of Open vSwitch's datapaths, only the one in user space takes this entry.
 */
export function advertisingEntry(at: WiredSwitch): FlowEntry {
  const fields = { ipProtocol: IP_PROTOCOL.icmpv6, icmpv6Type: ND.advertisement };
  const match = { metadata: tag(KIND.advertisement, 0n), ethType: ETH_TYPE.ipv6, fields };
  const actions = [
    set("ndFlags", ND.answerFlags),
    set("ndOptionType", ND.targetMacOption),
    set("ndTargetMac", gatewayMacOf(at)),
  ];
  return entry(lastTablesAt(at).neighbours, match, { actions: [...actions, BACK] });
}

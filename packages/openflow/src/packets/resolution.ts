// Finding a neighbour's MAC address: ARP and IPv6's neighbour discovery (RFC 4861), in the same terms.
import { ETH_TYPE } from "../rules.ts";
import { Writer, type Reader } from "../wire/bytes.ts";
import { addressBytes, addressText, BROADCAST_MAC, familyOf, macBytes, macText, NO_MAC } from "./addresses.ts";
import { ARP, arpBytes, parseArp } from "./arp.ts";
import { parsing, type Frame } from "./frame.ts";
import { icmpPacket, parseIcmp } from "./icmp.ts";
import { ipBytes, parseIp } from "./ip.ts";

export const ND = {
  solicitation: 135,
  advertisement: 136,
  sourceMacOption: 1,
  targetMacOption: 2,
  /** From a router, solicited, and to replace what is cached. */
  answerFlags: 0xe0000000,
} as const;
const SOLICITED_FLAG = 0x40000000;
/** Proves that no router has passed the packet on. */
const ND_HOP_LIMIT = 255;
const ALL_NODES = { address: "ff02::1", mac: "33:33:00:00:00:01" } as const;

export interface Station {
  readonly address: string;
  readonly mac: string;
}

/** A question or an answer. Both say who sent them. */
export interface Resolution extends Station {
  /** The address that is asked for. Undefined in an answer. */
  readonly wanted: string | undefined;
}

type Untagged = Omit<Frame, "vlan">;

export function parseResolution(frame: Frame): Resolution | undefined {
  if (frame.ethType === ETH_TYPE.arp) {
    const arp = parseArp(frame.payload);
    if (arp?.operation !== ARP.request && arp?.operation !== ARP.reply) return undefined;
    return { address: arp.sender, mac: arp.senderMac, wanted: arp.operation === ARP.request ? arp.target : undefined };
  }
  const packet = frame.ethType === ETH_TYPE.ipv6 ? parseIp(frame) : undefined;
  const icmp = packet?.ttl === ND_HOP_LIMIT ? parseIcmp(packet) : undefined;
  if (!packet || icmp?.code !== 0 || (icmp.type !== ND.solicitation && icmp.type !== ND.advertisement))
    return undefined;
  const isQuestion = icmp.type === ND.solicitation;
  return parsing(icmp.body, (from) => {
    const target = addressText(from.skip(4).bytes(16));
    const mac = macInOptions(from, isQuestion ? ND.sourceMacOption : ND.targetMacOption, frame.fromMac);
    if (mac === undefined) return undefined;
    return isQuestion ? { address: packet.source, mac, wanted: target } : { address: target, mac, wanted: undefined };
  });
}

/** Undefined if an option has no length. */
function macInOptions(from: Reader, wantedType: number, otherwise: string): string | undefined {
  let mac = otherwise;
  while (from.remaining > 0) {
    const [type, bytes] = [from.u8(), 8 * from.u8()];
    if (bytes === 0) return undefined;
    const value = from.part(bytes - 2);
    if (type === wantedType) mac = macText(value.bytes(6));
  }
  return mac;
}

function discovery(from: Station, to: Station, type: number, body: Writer): Untagged {
  const ends = { source: from.address, destination: to.address };
  const packet = icmpPacket(ends, { type, code: 0, body: body.bytes(macBytes(from.mac)).toBuffer() }, ND_HOP_LIMIT);
  return { fromMac: from.mac, toMac: to.mac, ethType: ETH_TYPE.ipv6, payload: ipBytes(packet) };
}

function arp(from: Station, to: Station, operation: number, toMac: string): Untagged {
  const payload = arpBytes({
    operation,
    senderMac: from.mac,
    sender: from.address,
    targetMac: to.mac,
    target: to.address,
  });
  return { fromMac: from.mac, toMac, ethType: ETH_TYPE.arp, payload };
}

/** To all who may have the address, or only to `knownMac`. */
export function question(from: Station, wanted: string, knownMac?: string): Untagged {
  if (familyOf(wanted) === 4)
    return arp(from, { address: wanted, mac: NO_MAC }, ARP.request, knownMac ?? BROADCAST_MAC);
  const tail = addressBytes(wanted).subarray(13);
  const solicitedNodes = {
    address: addressText(Buffer.concat([addressBytes("ff02::1:ff00:0").subarray(0, 13), tail])),
    mac: `33:33:ff:${macText(tail)}`,
  };
  const to = knownMac === undefined ? solicitedNodes : { address: wanted, mac: knownMac };
  const body = new Writer().zeros(4).bytes(addressBytes(wanted)).u8(ND.sourceMacOption).u8(1);
  return discovery(from, to, ND.solicitation, body);
}

export function answer(from: Station, asker: Station): Untagged {
  if (familyOf(from.address) === 4) return arp(from, asker, ARP.reply, asker.mac);
  // A host that checks whether the address is free has none of its own to answer to.
  const isCheck = asker.address === "::";
  const body = new Writer().u32(ND.answerFlags - (isCheck ? SOLICITED_FLAG : 0)).bytes(addressBytes(from.address));
  return discovery(from, isCheck ? ALL_NODES : asker, ND.advertisement, body.u8(ND.targetMacOption).u8(1));
}

// What a router says in ICMP (RFC 792, RFC 1812) and in ICMPv6 (RFC 4443).
import { Writer } from "../wire/bytes.ts";
import { addressBytes, familyOf, isHostAddress } from "./addresses.ts";
import { checksum, HEADER_BYTES, IP_PROTOCOL, type IpPacket, type ParsedIp } from "./ip.ts";

const PROTOCOL = { 4: IP_PROTOCOL.icmp, 6: IP_PROTOCOL.icmpv6 } as const;
const ECHO = { 4: { request: 8, reply: 0 }, 6: { request: 128, reply: 129 } } as const;
/** Type and code. */
const ERRORS = {
  timeExceeded: { 4: [11, 0], 6: [3, 0] },
  hostUnreachable: { 4: [3, 1], 6: [1, 3] },
  portUnreachable: { 4: [3, 3], 6: [1, 4] },
} as const;
/** An error quotes as much of its cause as fits in a packet of this size. */
const MAX_ERROR_BYTES = { 4: 576, 6: 1280 } as const;
const ICMP_HEADER_BYTES = 8;
const TTL = 64;

export type IcmpError = keyof typeof ERRORS;

export interface Icmp {
  readonly type: number;
  readonly code: number;
  /** All that follows the checksum. */
  readonly body: Buffer;
}

type Ends = Pick<IpPacket, "source" | "destination">;

/** For IPv6 it also covers the addresses. */
function icmpChecksum({ source, destination }: Ends, message: Buffer): number {
  if (familyOf(source) === 4) return checksum(message);
  const out = new Writer().bytes(addressBytes(source)).bytes(addressBytes(destination));
  return checksum(out.u32(message.length).u32(PROTOCOL[6]).bytes(message).toBuffer());
}

export function parseIcmp(packet: ParsedIp): Icmp | undefined {
  const { source, protocol, fragment, payload } = packet;
  if (protocol !== PROTOCOL[familyOf(source)] || fragment || payload.length < ICMP_HEADER_BYTES) return undefined;
  if (icmpChecksum(packet, payload) !== 0) return undefined;
  return { type: payload[0], code: payload[1], body: payload.subarray(4) };
}

export function icmpPacket(ends: Ends, { type, code, body }: Icmp, ttl = TTL): IpPacket {
  const payload = new Writer().u8(type).u8(code).zeros(2).bytes(body).toBuffer();
  payload.writeUInt16BE(icmpChecksum(ends, payload), 2);
  return { ...ends, protocol: PROTOCOL[familyOf(ends.source)], ttl, payload };
}

/** Undefined unless the packet is an echo request. */
export function echoReply(packet: ParsedIp): IpPacket | undefined {
  const { source, destination } = packet;
  const [icmp, { request, reply }] = [parseIcmp(packet), ECHO[familyOf(source)]];
  if (icmp?.type !== request || !isHostAddress(source)) return undefined;
  return icmpPacket({ source: destination, destination: source }, { ...icmp, type: reply });
}

/** Undefined for the packets that no router may answer, so that one error never causes another. */
export function errorAbout(cause: ParsedIp, error: IcmpError, from: string): IpPacket | undefined {
  const family = familyOf(from);
  const isIcmp = cause.protocol === PROTOCOL[family];
  if (isIcmp && cause.payload.at(0) !== ECHO[family].request) return undefined;
  if (cause.fragment === "later" || !isHostAddress(cause.source) || !isHostAddress(cause.destination)) return undefined;
  const [type, code] = ERRORS[error][family];
  const quoted = cause.bytes.subarray(0, MAX_ERROR_BYTES[family] - HEADER_BYTES[family] - ICMP_HEADER_BYTES);
  const body = Buffer.concat([Buffer.alloc(4), quoted]);
  return icmpPacket({ source: from, destination: cause.source }, { type, code, body });
}

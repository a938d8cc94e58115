// The headers of IPv4 (RFC 791) and IPv6 (RFC 8200).
import { ETH_TYPE } from "../rules.ts";
import { Writer, type Reader } from "../wire/bytes.ts";
import { addressBytes, addressText, familyOf } from "./addresses.ts";
import { parsing, type Frame } from "./frame.ts";

export const IP_PROTOCOL = { icmp: 1, udp: 17, ipv6Fragment: 44, icmpv6: 58 } as const;
export const HEADER_BYTES = { 4: 20, 6: 40 } as const;
const MORE_FRAGMENTS = 0x2000;
const FRAGMENT_OFFSET = 0x1fff;
const DO_NOT_FRAGMENT = 0x4000;

export interface IpPacket {
  readonly source: string;
  readonly destination: string;
  /** For IPv6 the next header: extension headers are part of the payload. */
  readonly protocol: number;
  readonly ttl: number;
  readonly payload: Buffer;
}

export interface ParsedIp extends IpPacket {
  /** Which part of a fragmented packet this is. */
  readonly fragment: "first" | "later" | undefined;
  /** Header and payload, without the frame's padding. */
  readonly bytes: Buffer;
}

export const ethTypeOf = (address: string): number => (familyOf(address) === 4 ? ETH_TYPE.ipv4 : ETH_TYPE.ipv6);

/** RFC 1071. It is 0 over bytes that hold their own checksum. */
export function checksum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at++) sum += at % 2 === 0 ? bytes[at] << 8 : bytes[at];
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

export function parseIp({ ethType, payload }: Pick<Frame, "ethType" | "payload">): ParsedIp | undefined {
  if (ethType === ETH_TYPE.ipv4) return parsing(payload, readIpv4);
  return ethType === ETH_TYPE.ipv6 ? parsing(payload, readIpv6) : undefined;
}

function readIpv4(from: Reader): ParsedIp | undefined {
  const whole = from.copy();
  const first = from.u8();
  const [headerBytes, totalBytes] = [4 * (first & 0xf), from.skip(1).u16()];
  if (first >> 4 !== 4 || headerBytes < HEADER_BYTES[4] || totalBytes < headerBytes) return undefined;
  const bytes = whole.bytes(totalBytes);
  if (checksum(bytes.subarray(0, headerBytes)) !== 0) return undefined;
  const [flags, ttl, protocol] = [from.skip(2).u16(), from.u8(), from.u8()];
  const [source, destination] = [addressText(from.skip(2).bytes(4)), addressText(from.bytes(4))];
  const fragment = flags & FRAGMENT_OFFSET ? "later" : flags & MORE_FRAGMENTS ? "first" : undefined;
  return { source, destination, protocol, ttl, fragment, bytes, payload: bytes.subarray(headerBytes) };
}

function readIpv6(from: Reader): ParsedIp | undefined {
  const whole = from.copy();
  if (from.u32() >>> 28 !== 6) return undefined;
  const [payloadBytes, protocol, ttl] = [from.u16(), from.u8(), from.u8()];
  const [source, destination] = [addressText(from.bytes(16)), addressText(from.bytes(16))];
  const bytes = whole.bytes(HEADER_BYTES[6] + payloadBytes);
  const payload = from.part(payloadBytes);
  const offset = protocol === IP_PROTOCOL.ipv6Fragment ? payload.copy().skip(2).u16() >> 3 : undefined;
  const fragment = offset === undefined ? undefined : offset > 0 ? "later" : "first";
  return { source, destination, protocol, ttl, fragment, bytes, payload: payload.bytes() };
}

export function ipBytes({ source, destination, protocol, ttl, payload }: IpPacket): Buffer {
  const addresses = Buffer.concat([addressBytes(source), addressBytes(destination)]);
  const out = new Writer();
  if (familyOf(source) === 6)
    return out.hex("60000000").u16(payload.length).u8(protocol).u8(ttl).bytes(addresses).bytes(payload).toBuffer();
  out.hex("4500").u16(HEADER_BYTES[4] + payload.length);
  const header = out.zeros(2).u16(DO_NOT_FRAGMENT).u8(ttl).u8(protocol).zeros(2).bytes(addresses).toBuffer();
  header.writeUInt16BE(checksum(header), 10);
  return Buffer.concat([header, payload]);
}

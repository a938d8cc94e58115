import ipaddr from "ipaddr.js";
import { MalformedError } from "../errors.ts";
import { listFields, standard as header } from "../fields.ts";
import type { Match } from "../rules.ts";
import type { Reader, Writer } from "./bytes.ts";
import { ALL_64_BITS } from "./constants.ts";
import { readField, writeField } from "./field-values.ts";

const OXM_MATCH = 1;
/** Without this bit a VLAN id means "untagged". */
export const VLAN_PRESENT = 0x1000;

/** A mask sets one bit and doubles the length. */
const masked = (plain: number): number => plain + 0x100 + (plain & 0xff);

/** The fields that `Match` has keys for. */
export const OXM = {
  inPort: header(0, 4),
  metadata: header(2, 8),
  ethType: header(5, 2),
  vlanId: header(6, 2),
  ipv4Dst: header(12, 4),
  ipv6Dst: header(27, 16),
  mplsLabel: header(34, 4),
} as const;

export function writeMatch(out: Writer, match: Match): void {
  const { inPort, metadata, ethType, vlanId, mplsLabel, ipDst } = match;
  const start = out.length;
  out.u16(OXM_MATCH).u16(0);
  if (inPort !== undefined) out.u32(OXM.inPort).u32(inPort);
  if (metadata?.mask === ALL_64_BITS) out.u32(OXM.metadata).u64(metadata.value);
  else if (metadata) out.u32(masked(OXM.metadata)).u64(metadata.value).u64(metadata.mask);
  if (ethType !== undefined) out.u32(OXM.ethType).u16(ethType);
  if (vlanId === "any") out.u32(masked(OXM.vlanId)).u16(VLAN_PRESENT).u16(VLAN_PRESENT);
  else if (vlanId !== undefined) out.u32(OXM.vlanId).u16(vlanId === "none" ? 0 : vlanId | VLAN_PRESENT);
  if (mplsLabel !== undefined) out.u32(OXM.mplsLabel).u32(mplsLabel);
  if (ipDst !== undefined) writePrefix(out, ipDst);
  if (match.fields) for (const [field, value] of listFields(match.fields)) writeField(out, field, value);
  out.hex(match.otherFields).close(start).align(start);
}

function writePrefix(out: Writer, prefix: string): void {
  const [address, length] = ipaddr.parseCIDR(prefix);
  const bytes = address.toByteArray();
  const field = bytes.length === 4 ? OXM.ipv4Dst : OXM.ipv6Dst;
  if (length === bytes.length * 8) out.u32(field).bytes(bytes);
  else {
    const mask = bytes.map((_, at) => (0xff00 >> Math.min(8, Math.max(0, length - 8 * at))) & 0xff);
    out.u32(masked(field)).bytes(bytes).bytes(mask);
  }
}

export function readMatch(from: Reader): Match {
  const fields = from.structure();
  from.skipPaddingAfter(fields.remaining);
  if (fields.u16() !== OXM_MATCH) throw new MalformedError("a match is not of the OXM type");
  fields.skip(2);

  const match: Match = {};
  let otherFields = "";
  while (fields.remaining > 0) {
    const fieldHeader = fields.u32();
    const value = fields.part(fieldHeader & 0xff);
    const known = readKeyed(fieldHeader, value.copy());
    const listed = known ? undefined : readField(fieldHeader, value.copy());
    if (known) Object.assign(match, known);
    else if (listed) Object.assign(match, { fields: { ...match.fields, [listed.field]: listed.value } });
    else otherFields += fieldHeader.toString(16).padStart(8, "0") + value.bytes().toString("hex");
  }
  return otherFields === "" ? match : { ...match, otherFields };
}

function readKeyed(fieldHeader: number, from: Reader): Match | undefined {
  switch (fieldHeader) {
    case OXM.inPort:
      return { inPort: from.u32() };
    case OXM.metadata:
      return { metadata: { value: from.u64(), mask: ALL_64_BITS } };
    case masked(OXM.metadata):
      return { metadata: { value: from.u64(), mask: from.u64() } };
    case OXM.ethType:
      return { ethType: from.u16() };
    case OXM.vlanId: {
      const value = from.u16();
      return value === 0 ? { vlanId: "none" } : value & VLAN_PRESENT ? { vlanId: value ^ VLAN_PRESENT } : undefined;
    }
    case masked(OXM.vlanId):
      return from.u16() === VLAN_PRESENT && from.u16() === VLAN_PRESENT ? { vlanId: "any" } : undefined;
    case OXM.mplsLabel:
      return { mplsLabel: from.u32() };
    case OXM.ipv4Dst:
    case OXM.ipv6Dst: {
      const length = from.remaining * 8;
      return { ipDst: `${readAddress(from, from.remaining).toString()}/${length}` };
    }
    case masked(OXM.ipv4Dst):
    case masked(OXM.ipv6Dst): {
      const address = readAddress(from, from.remaining / 2);
      const length = readAddress(from, from.remaining).prefixLengthFromSubnetMask();
      return length === null ? undefined : { ipDst: `${address.toString()}/${length}` };
    }
    default:
      return undefined;
  }
}

function readAddress(from: Reader, byteCount: number): ipaddr.IPv4 | ipaddr.IPv6 {
  return ipaddr.fromByteArray([...from.bytes(byteCount)]);
}

// The frames that reach the agent. Any host can send one, so a parser checks every length and never throws.
import { MalformedError } from "../errors.ts";
import { ETH_TYPE } from "../rules.ts";
import { Reader, Writer } from "../wire/bytes.ts";
import { macBytes, macText } from "./addresses.ts";

const VLAN_ID_BITS = 0xfff;
/** Ethernet's least, without its checksum. */
const MIN_FRAME_BYTES = 60;

export interface Frame {
  readonly toMac: string;
  readonly fromMac: string;
  readonly vlan: number | undefined;
  readonly ethType: number;
  /** It may end in padding. */
  readonly payload: Buffer;
}

/** Undefined if `read` runs out of bytes. */
export function parsing<Parsed>(bytes: Buffer, read: (from: Reader) => Parsed | undefined): Parsed | undefined {
  try {
    return read(new Reader(bytes));
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
}

export function parseFrame(bytes: Buffer): Frame | undefined {
  return parsing(bytes, (from) => {
    const [toMac, fromMac, outerType] = [macText(from.bytes(6)), macText(from.bytes(6)), from.u16()];
    const [vlan, ethType] = outerType === ETH_TYPE.vlan ? [from.u16() & VLAN_ID_BITS, from.u16()] : [0, outerType];
    return { toMac, fromMac, vlan: vlan === 0 ? undefined : vlan, ethType, payload: from.bytes() };
  });
}

export function frameBytes({ toMac, fromMac, vlan, ethType, payload }: Frame): Buffer {
  const out = new Writer().bytes(macBytes(toMac)).bytes(macBytes(fromMac));
  if (vlan !== undefined) out.u16(ETH_TYPE.vlan).u16(vlan);
  out.u16(ethType).bytes(payload);
  return out.zeros(Math.max(0, MIN_FRAME_BYTES - out.length)).toBuffer();
}

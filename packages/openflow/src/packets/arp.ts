// RFC 826, for IPv4 over Ethernet.
import { Writer } from "../wire/bytes.ts";
import { addressBytes, addressText, macBytes, macText } from "./addresses.ts";
import { parsing } from "./frame.ts";

export const ARP = { request: 1, reply: 2 } as const;
/** The types and the lengths of the two kinds of address. */
const PREAMBLE = "000108000604";

export interface Arp {
  readonly operation: number;
  readonly senderMac: string;
  readonly sender: string;
  readonly targetMac: string;
  readonly target: string;
}

export function parseArp(bytes: Buffer): Arp | undefined {
  return parsing(bytes, (from) => {
    if (from.bytes(6).toString("hex") !== PREAMBLE) return undefined;
    const operation = from.u16();
    const [senderMac, sender] = [macText(from.bytes(6)), addressText(from.bytes(4))];
    return { operation, senderMac, sender, targetMac: macText(from.bytes(6)), target: addressText(from.bytes(4)) };
  });
}

export function arpBytes({ operation, senderMac, sender, targetMac, target }: Arp): Buffer {
  const out = new Writer().hex(PREAMBLE).u16(operation).bytes(macBytes(senderMac)).bytes(addressBytes(sender));
  return out.bytes(macBytes(targetMac)).bytes(addressBytes(target)).toBuffer();
}

// IEEE 802.1AB, with identifiers that are text.
import { Writer } from "../wire/bytes.ts";
import { parsing } from "./frame.ts";

/** No bridge passes it on. */
export const LLDP_MAC = "01:80:c2:00:00:0e";
const TLV = { end: 0, chassis: 1, port: 2, lifetime: 3, description: 6 } as const;
const LOCALLY_ASSIGNED = "\x07";
const LENGTH_BITS = 9;
/** 120 seconds. */
const LIFETIME = "\x00\x78";

export interface Lldp {
  readonly chassis: string;
  readonly port: string;
  readonly description: string;
}

export function parseLldp(bytes: Buffer): Lldp | undefined {
  return parsing(bytes, (from) => {
    const values = new Map<number, string>();
    for (let head = from.u16(); head >> LENGTH_BITS !== TLV.end; head = from.u16())
      values.set(head >> LENGTH_BITS, from.bytes(head % 2 ** LENGTH_BITS).toString("latin1"));
    const [chassis, port] = [values.get(TLV.chassis), values.get(TLV.port)];
    if (!chassis?.startsWith(LOCALLY_ASSIGNED) || !port?.startsWith(LOCALLY_ASSIGNED)) return undefined;
    return { chassis: chassis.slice(1), port: port.slice(1), description: values.get(TLV.description) ?? "" };
  });
}

export function lldpBytes({ chassis, port, description }: Lldp): Buffer {
  const out = new Writer();
  for (const [type, value] of [
    [TLV.chassis, LOCALLY_ASSIGNED + chassis],
    [TLV.port, LOCALLY_ASSIGNED + port],
    [TLV.lifetime, LIFETIME],
    [TLV.description, description],
    [TLV.end, ""],
  ] as const)
    out.u16((type << LENGTH_BITS) + value.length).bytes(Buffer.from(value, "latin1"));
  return out.toBuffer();
}

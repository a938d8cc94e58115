import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { ETH_TYPE, frameBytes, LLDP_MAC, lldpBytes, parseFrame, parseLldp } from "@sentinel/openflow";
import { PROBE_MAC } from "@sentinel/rules";

/** Longer than a probe takes over any circuit, and short, so that a recorded one is soon worthless. */
const MAX_AGE_MS = 5000;

export interface SwitchPort {
  readonly datapathId: string;
  readonly port: number;
}

export const portKey = ({ datapathId, port }: SwitchPort): string => `${datapathId}:${port}`;

/** Makes LLDP frames that say where and when they were sent, signed with a key that never leaves this object. */
export class Prober {
  readonly #key = randomBytes(32);

  frameFrom({ datapathId: chassis, port }: SwitchPort, nowMs: number): Buffer {
    const description = this.#describe(chassis, String(port), Math.floor(nowMs));
    const payload = lldpBytes({ chassis, port: String(port), description });
    return frameBytes({ toMac: LLDP_MAC, fromMac: PROBE_MAC, vlan: undefined, ethType: ETH_TYPE.lldp, payload });
  }

  /** Undefined unless this prober has made the frame, and lately. */
  read(bytes: Buffer, nowMs: number): { from: SwitchPort; sentMs: number } | undefined {
    const frame = parseFrame(bytes);
    const lldp = frame?.ethType === ETH_TYPE.lldp ? parseLldp(frame.payload) : undefined;
    if (!lldp) return undefined;
    const sentMs = Number(lldp.description.split(" ")[1]);
    const [given, right] = [lldp.description, this.#describe(lldp.chassis, lldp.port, sentMs)].map((text) =>
      Buffer.from(text),
    );
    const isOurs = given.length === right.length && timingSafeEqual(given, right);
    return isOurs && nowMs - sentMs <= MAX_AGE_MS
      ? { from: { datapathId: lldp.chassis, port: Number(lldp.port) }, sentMs }
      : undefined;
  }

  #describe(chassis: string, port: string, sentMs: number): string {
    const signature = createHmac("sha256", this.#key).update(JSON.stringify([chassis, port, sentMs]));
    return `sentinel ${sentMs} ${signature.digest("base64url")}`;
  }
}

import { placeText, type FlowEntry } from "@sentinel/openflow";
import { labelOf, matches, type Packet } from "./packet.ts";

const UNINDEXED = "";

/** The entries of one table, filed by their label or prefix so that a lookup tries only a few. */
export class FlowTable {
  readonly #filed = new Map<number | string, FlowEntry[]>();

  /** Like a flow-mod, this replaces an entry of the same priority and match. */
  add(entry: FlowEntry): void {
    const { mplsLabel, vlanId, ipDst } = entry.match;
    const key = mplsLabel ?? (typeof vlanId === "number" ? vlanId : (ipDst ?? UNINDEXED));
    const isOther = (old: FlowEntry): boolean => old.priority !== entry.priority || placeText(old) !== placeText(entry);
    this.#filed.set(key, [...(this.#filed.get(key) ?? []).filter(isOther), entry]);
  }

  lookUp(packet: Packet, inPort: number, metadata: bigint): FlowEntry | undefined {
    let best: FlowEntry | undefined;
    const consider = (key: number | string): void => {
      for (const entry of this.#filed.get(key) ?? [])
        if (entry.priority > (best?.priority ?? -1) && matches(entry.match, packet, inPort, metadata)) best = entry;
    };
    const label = labelOf(packet);
    if (label !== undefined) consider(label);
    for (const prefix of packet.inPrefixes) consider(prefix);
    consider(UNINDEXED);
    return best;
  }
}

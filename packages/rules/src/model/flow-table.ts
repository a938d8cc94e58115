import { placeText, type FlowEntry, type Match } from "@sentinel/openflow";
import { labelOf, matches, type Packet } from "./packet.ts";

/** Every match has the same fields here, so that V8 sees one shape. */
interface Filed {
  readonly priority: number;
  readonly match: Match;
  readonly entry: FlowEntry;
}

const UNINDEXED = "";
/** Below zero, apart from the labels. */
const portKey = (port: number): number => -port;

/** The entries of one table, filed by their label, prefix or port, so that a lookup tries only a few. */
export class FlowTable {
  readonly #filed = new Map<number | string, Filed[]>();

  /** Like a flow-mod, this replaces an entry of the same priority and match. */
  add(entry: FlowEntry): void {
    const { inPort, metadata, ethType, vlanId, mplsLabel, ipDst, fields, otherFields } = entry.match;
    const match = { inPort, metadata, ethType, vlanId, mplsLabel, ipDst, fields, otherFields };
    const label = mplsLabel ?? (typeof vlanId === "number" ? vlanId : undefined);
    const key = label ?? ipDst ?? (inPort === undefined ? UNINDEXED : portKey(inPort));
    const isOther = (old: Filed): boolean =>
      old.priority !== entry.priority || placeText(old.entry) !== placeText(entry);
    this.#filed.set(key, [...(this.#filed.get(key) ?? []).filter(isOther), { priority: entry.priority, match, entry }]);
  }

  lookUp(packet: Packet, inPort: number, metadata: bigint): FlowEntry | undefined {
    const { inPrefixes } = packet;
    const keys = [labelOf(packet) ?? UNINDEXED, portKey(inPort), UNINDEXED];
    let best: Filed | undefined;
    for (let at = 0; at < keys.length + inPrefixes.length; at++) {
      const candidates = this.#filed.get(at < keys.length ? keys[at] : inPrefixes[at - keys.length]);
      if (!candidates) continue;
      for (const each of candidates)
        if (each.priority > (best?.priority ?? -1) && matches(each.match, packet, inPort, metadata)) best = each;
    }
    return best?.entry;
  }
}

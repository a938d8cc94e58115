import { placeText, type FlowEntry, type Instructions, type Match } from "@sentinel/openflow";
import { labelOf, matches, type Packet } from "./packet.ts";

/** An entry as one flat object with every field present, which is far quicker to try than the entry itself. */
export interface Filed extends Match, Instructions {
  readonly priority: number;
  readonly entry: FlowEntry;
  /** The next that is filed under the same key. */
  next: Filed | undefined;
}

/** The entries of one table, filed by their label, prefix or port, so that a lookup tries only a few. */
export class FlowTable {
  readonly id: number;
  // Most tables need only one of the four, and a lookup then skips the others.
  #byLabel: (Filed | undefined)[] | undefined;
  #byPrefix: Map<string, Filed> | undefined;
  #byPort: Map<number, Filed> | undefined;
  #unindexed: Filed | undefined;

  constructor(id: number) {
    this.id = id;
  }

  *entries(): Generator<FlowEntry> {
    const chains = [this.#byPrefix, this.#byPort].flatMap((index) => [...(index?.values() ?? [])]);
    for (const first of [...Object.values(this.#byLabel ?? []), ...chains, this.#unindexed])
      for (let each = first; each; each = each.next) yield each.entry;
  }

  /** Like a flow-mod, this replaces an entry of the same priority and match. */
  add(entry: FlowEntry): void {
    const { mplsLabel, vlanId, ipDst, inPort } = entry.match;
    const label = mplsLabel ?? (typeof vlanId === "number" ? vlanId : undefined);
    if (label !== undefined) (this.#byLabel ??= [])[label] = chainWith(entry, this.#byLabel[label]);
    else if (ipDst !== undefined) this.#byPrefix = fileUnder(ipDst, entry, this.#byPrefix);
    else if (inPort !== undefined) this.#byPort = fileUnder(inPort, entry, this.#byPort);
    else this.#unindexed = chainWith(entry, this.#unindexed);
  }

  lookUp(packet: Packet, inPort: number, metadata: bigint): Filed | undefined {
    const label = labelOf(packet);
    let best: Filed | undefined;
    if (label !== undefined) best = bestOf(best, this.#byLabel?.[label], packet, inPort, metadata);
    best = bestOf(best, this.#byPort?.get(inPort), packet, inPort, metadata);
    best = bestOf(best, this.#unindexed, packet, inPort, metadata);
    if (this.#byPrefix)
      for (const prefix of packet.inPrefixes) best = bestOf(best, this.#byPrefix.get(prefix), packet, inPort, metadata);
    return best;
  }
}

function bestOf(
  best: Filed | undefined,
  chain: Filed | undefined,
  packet: Packet,
  inPort: number,
  metadata: bigint,
): Filed | undefined {
  for (let each = chain; each; each = each.next)
    if (each.priority > (best?.priority ?? -1) && matches(each, packet, inPort, metadata)) best = each;
  return best;
}

function fileUnder<Key>(key: Key, entry: FlowEntry, index = new Map<Key, Filed>()): Map<Key, Filed> {
  return index.set(key, chainWith(entry, index.get(key)));
}

/** Puts an entry at the end of a chain, and takes out the one that it replaces. */
function chainWith(entry: FlowEntry, chain: Filed | undefined): Filed {
  const added = flattened(entry);
  let first: Filed | undefined;
  let last: Filed | undefined;
  for (let each = chain; each; each = each.next) {
    if (each.priority === entry.priority && placeText(each.entry) === placeText(entry)) continue;
    if (last) last.next = each;
    first ??= each;
    last = each;
  }
  if (last) last.next = added;
  return first ?? added;
}

function flattened(entry: FlowEntry): Filed {
  const { inPort, metadata, ethType, vlanId, mplsLabel, ipDst, fields, otherFields } = entry.match;
  const { priority, actions, writeMetadata, gotoTable } = entry;
  return {
    inPort,
    metadata,
    ethType,
    vlanId,
    mplsLabel,
    ipDst,
    fields,
    otherFields,
    priority,
    actions,
    writeMetadata,
    gotoTable,
    entry,
    next: undefined,
  };
}

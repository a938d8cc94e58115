// Says what the switches do in any state of the network, and asks a switch only what it has not yet answered.
// Flows to one prefix soon carry the same label, and a failure leaves most switches as they were, so most hops of
// most walks have been seen before.
import type { WiredEdge, WiredSwitch } from "../wiring.ts";
import { appended, has, NOTHING } from "../model/short-lists.ts";
import type { FlowTable } from "../model/flow-table.ts";
import type { Arrival, Crossing, Reaction, Reactor } from "../model/follow.ts";
import type { ModelNetwork, PortIsLive } from "../model/model-network.ts";
import { isSamePacket, labelOf } from "../model/packet.ts";

/** How a switch differs from the baseline. */
export interface Change {
  readonly deadPorts: readonly number[];
  /** If the pointer has moved. */
  readonly pointerTable: FlowTable | undefined;
}

/** One state of the network, by the switches that are not as in the baseline. */
export type Changes = ReadonlyMap<WiredSwitch, Change>;

export const BASELINE: Changes = new Map();

/** It keeps every hop that it has seen, so take a new one for probes that have little in common with the last. */
export class HopMemory implements Reactor {
  /** The state that it answers for. */
  changes = BASELINE;
  readonly #network: ModelNetwork;
  /** By the edge that they are bound for, then by link and label. */
  readonly #arrivals = new Map<WiredEdge, Map<number, readonly Arrival[]>>();
  readonly #isLive: PortIsLive = (at, port) => !this.changes.get(at)?.deadPorts.includes(port);

  constructor(network: ModelNetwork) {
    this.#network = network;
  }

  reactionTo(arrival: Arrival): Reaction {
    const change = this.changes.get(arrival.switch);
    const known = change ? knownReaction(arrival, change) : arrival.usual;
    if (known) return known;

    const reaction = this.#network.react(arrival, this.#isLive, change?.pointerTable);
    for (const way of reaction.ways) if ("next" in way) way.next = this.#firstLike(way);
    if (change && readsPointer(reaction, change)) return reaction;
    if (change && asksDeadPort(reaction, change))
      arrival.unusual = appended(arrival.unusual ?? NOTHING, { deadPorts: change.deadPorts, reaction });
    else arrival.usual = reaction;
    return reaction;
  }

  /** Arrivals that no switch can tell apart become one, and so share their reactions. */
  #firstLike({ position, next }: Crossing): Arrival {
    const key = (labelOf(next.packet) ?? 0) * this.#network.linkCount + position;
    let arrivals = this.#arrivals.get(next.probe.edge);
    if (!arrivals) this.#arrivals.set(next.probe.edge, (arrivals = new Map<number, readonly Arrival[]>()));
    const others = arrivals.get(key) ?? NOTHING;
    for (const other of others) if (isAlike(other, next)) return other;
    arrivals.set(key, appended(others, next));
    return next;
  }
}

function knownReaction({ usual, unusual }: Arrival, change: Change): Reaction | undefined {
  const known =
    usual && !asksDeadPort(usual, change)
      ? usual
      : unusual?.find(({ deadPorts }) => deadPorts === change.deadPorts)?.reaction;
  return known && !readsPointer(known, change) ? known : undefined;
}

/** A dead link is dead at both of its ends, so a switch's own ports say all. */
function asksDeadPort({ askedPorts }: Reaction, { deadPorts }: Change): boolean {
  for (const port of askedPorts) if (has(deadPorts, port)) return true;
  return false;
}

const readsPointer = ({ lastTable }: Reaction, { pointerTable }: Change): boolean =>
  pointerTable !== undefined && pointerTable.id <= lastTable;

/** The probes count too, because they say how the packet must be delivered. */
const isAlike = (a: Arrival, b: Arrival): boolean =>
  isSamePacket(a.packet, b.packet) &&
  a.probe.packet.ethDst === b.probe.packet.ethDst &&
  a.probe.isRouted === b.probe.isRouted;

import { IN_PORT, type Action, type Bucket, type FlowEntry, type Group } from "@sentinel/openflow";
import type { Rules } from "../rule-set.ts";
import { appended, NOTHING } from "./short-lists.ts";
import { FlowTable, type Filed } from "./flow-table.ts";
import { hashSlots } from "./hash-slots.ts";
import { rewrite, type Packet } from "./packet.ts";

/** Chains in a sound rule set are two groups long. */
const MAX_CHAIN = 8;

/** What became of a share of the packets that came in. */
export type Outcome = { readonly share: number } & (
  | { readonly port: number; readonly packet: Packet; readonly metadata: bigint }
  | { readonly dropCause: string; readonly deadPorts?: readonly number[] }
);

export interface PortStates {
  isLive(port: number): boolean;
}

export interface Reception {
  readonly outcomes: readonly Outcome[];
  /** No later table was looked at. */
  readonly lastTable: number;
}

interface Visit {
  inPort: number;
  metadata: bigint;
  readonly ports: PortStates;
  outcomes: readonly Outcome[];
}

/** A way through a select group. Buckets that do the same are taken together. */
interface Choice {
  readonly bucket: Bucket;
  /** In the order in which they run. */
  readonly actions: readonly Action[];
  share: number;
}

/** A bucket's actions are a set: they run in this order, however they are listed. */
const SET_ORDER: Readonly<Record<Action["type"], number>> = {
  ...{ popVlan: 0, popMpls: 0, pushMpls: 1, pushVlan: 2 },
  ...{ setVlanId: 3, setMplsLabel: 3, setEthDst: 3, other: 3, group: 4, output: 5 },
  ...{ decrementTtl: 3, setField: 3, copyBits: 3 },
};

/** Forwards as Open vSwitch does, its silent drops included. It knows nothing of plans, or of what the tables mean. */
export class ModelSwitch {
  readonly #tables: (FlowTable | undefined)[] = [];
  /** By id, from the lowest on. Ids mostly follow each other, and then a list is quicker to look in than a map. */
  readonly #groups: (Group | undefined)[] = [];
  readonly #lowestGroupId: number;
  readonly #choices = new Map<Group, Choice[]>();

  constructor({ entries, groups }: Rules) {
    for (const entry of entries) this.add(entry);
    this.#lowestGroupId = groups.reduce((lowest, { id }) => Math.min(lowest, id), groups.at(0)?.id ?? 0);
    for (const group of groups) this.#groups[group.id - this.#lowestGroupId] = group;
  }

  add(entry: FlowEntry): void {
    (this.#tables[entry.table] ??= new FlowTable(entry.table)).add(entry);
  }

  /** The entry's table as `add` would leave it. The switch stays as it is. */
  tableWith(entry: FlowEntry): FlowTable {
    const table = new FlowTable(entry.table);
    for (const each of [...(this.#tables[entry.table]?.entries() ?? []), entry]) table.add(each);
    return table;
  }

  /** `standIn` takes the place of the table with its id. */
  receive(arrived: Packet, inPort: number, ports: PortStates, standIn?: FlowTable): Reception {
    const visit: Visit = { inPort, metadata: 0n, ports, outcomes: NOTHING };
    let packet: Packet | undefined = arrived;
    for (let table = 0; ;) {
      const entries = table === standIn?.id ? standIn : this.#tables[table];
      const entry: Filed | undefined = entries?.lookUp(packet, visit.inPort, visit.metadata);
      if (!entry) return droppedIn(table, `no entry of table ${table} matches`);
      packet = this.#apply(entry.actions, packet, 1, visit, 0);
      if (!packet) return { outcomes: visit.outcomes, lastTable: table };
      if (entry.writeMetadata)
        visit.metadata = (visit.metadata & ~entry.writeMetadata.mask) | entry.writeMetadata.value;
      if (entry.gotoTable === undefined || entry.gotoTable <= table)
        return droppedIn(table, `an entry of table ${table} drops it`);
      table = entry.gotoTable;
    }
  }

  #groupWith(id: number): Group | undefined {
    return this.#groups[id - this.#lowestGroupId];
  }

  /** Returns the packet if the actions leave it in the pipeline, rather than send or drop it. */
  #apply(actions: readonly Action[], before: Packet, share: number, visit: Visit, depth: number): Packet | undefined {
    let packet = before;
    let isGone = false;
    for (const action of actions) {
      if (action.type === "group") this.#runGroup(action.groupId, packet, share, visit, depth + 1);
      else if (action.type === "output") note(visit, output(action.port, packet, share, visit));
      else if (action.type === "setField" && action.field === "inPort") {
        visit.inPort = Number(action.value);
        continue;
      } else {
        const rewritten = rewrite(packet, action);
        if (rewritten) {
          packet = rewritten;
          continue;
        }
        note(visit, { share, dropCause: `the action ${action.type} does not fit the packet` });
        return undefined;
      }
      isGone = true;
    }
    return isGone ? undefined : packet;
  }

  #runGroup(id: number, packet: Packet, share: number, visit: Visit, depth: number): void {
    const group = depth > MAX_CHAIN ? undefined : this.#groupWith(id);
    if (group?.type === "select" && this.#select(group, packet, share, visit, depth)) return;
    if (group && group.type !== "select" && group.type !== "all")
      for (const bucket of group.buckets) {
        if (!this.#isLive(bucket, visit, 0)) continue;
        this.#runBucket(id, asSet(bucket.actions), packet, share, visit, depth);
        return;
      }
    note(visit, {
      share,
      dropCause: `group ${id} ${group ? "has no bucket that it can use" : "is missing"}`,
      deadPorts: group && this.#portsWatchedBy(group, 0),
    });
  }

  /** Returns whether any bucket is live. */
  #select(group: Group, packet: Packet, share: number, visit: Visit, depth: number): boolean {
    let choices = this.#choices.get(group);
    if (!choices) this.#choices.set(group, (choices = choicesOf(group)));
    const live = choices.filter(({ bucket }) => this.#isLive(bucket, visit, 0));
    const liveShare = live.reduce((sum, choice) => sum + choice.share, 0);
    // A real switch also gives a dead bucket's share to the others, though not in proportion.
    for (const choice of live)
      this.#runBucket(group.id, choice.actions, packet, (share * choice.share) / liveShare, visit, depth);
    return live.length > 0;
  }

  #runBucket(id: number, actions: readonly Action[], packet: Packet, share: number, visit: Visit, depth: number): void {
    if (this.#apply(actions, packet, share, visit, depth))
      note(visit, { share, dropCause: `a bucket of group ${id} has no output` });
  }

  #portsWatchedBy({ buckets }: Group, depth: number): number[] {
    return buckets.flatMap(({ watchPort, watchGroup }) => {
      const watched = watchGroup === undefined || depth > MAX_CHAIN ? undefined : this.#groupWith(watchGroup);
      return [
        ...(watchPort === undefined ? [] : [watchPort]),
        ...(watched ? this.#portsWatchedBy(watched, depth + 1) : []),
      ];
    });
  }

  #isLive({ watchPort, watchGroup }: Bucket, visit: Visit, depth: number): boolean {
    if (watchPort !== undefined && visit.ports.isLive(watchPort)) return true;
    if (watchGroup === undefined) return watchPort === undefined;
    if (depth > MAX_CHAIN) return false;
    const watched = this.#groupWith(watchGroup);
    // A missing group is a fault. Taken for a dead one, it would hide behind the other buckets if its share is small.
    if (!watched) return true;
    for (const bucket of watched.buckets) if (this.#isLive(bucket, visit, depth + 1)) return true;
    return false;
  }
}

const droppedIn = (lastTable: number, dropCause: string): Reception => ({
  outcomes: [{ share: 1, dropCause }],
  lastTable,
});

function output(port: number, packet: Packet, share: number, { inPort, metadata }: Visit): Outcome {
  if (port === inPort) return { share, dropCause: `it is sent back out of port ${port} without IN_PORT` };
  return { share, port: port === IN_PORT ? inPort : port, packet, metadata };
}

function note(visit: Visit, outcome: Outcome): void {
  visit.outcomes = appended(visit.outcomes, outcome);
}

/** What runs of a bucket's actions, in order. A group takes the place of any output. */
function asSet(actions: readonly Action[]): readonly Action[] {
  let isAsListed = true;
  for (let at = 1; at < actions.length; at++)
    isAsListed &&= actions[at - 1].type !== "group" && SET_ORDER[actions[at - 1].type] <= SET_ORDER[actions[at].type];
  if (isAsListed) return actions;
  const sorted = actions.toSorted((a, b) => SET_ORDER[a.type] - SET_ORDER[b.type]);
  return sorted.some(({ type }) => type === "group") ? sorted.filter(({ type }) => type !== "output") : sorted;
}

function choicesOf({ buckets }: Group): Choice[] {
  const slots = hashSlots(buckets.map(({ weight = 0 }) => weight)) ?? [];
  const keys = buckets.map(({ watchPort, watchGroup, actions }) => JSON.stringify([watchPort, watchGroup, actions]));
  const choices = new Map<string, Choice>();
  for (const position of slots) {
    const bucket = buckets[position];
    const choice = choices.get(keys[position]) ?? { bucket, actions: asSet(bucket.actions), share: 0 };
    choice.share += 1 / slots.length;
    choices.set(keys[position], choice);
  }
  return [...choices.values()];
}

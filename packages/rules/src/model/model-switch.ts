import { IN_PORT, type Action, type Bucket, type FlowEntry, type Group } from "@sentinel/openflow";
import type { Rules } from "../rule-set.ts";
import { FlowTable } from "./flow-table.ts";
import { hashSlots } from "./hash-slots.ts";
import { rewrite, type Packet } from "./packet.ts";

/** Chains in a sound rule set are two groups long. */
const MAX_CHAIN = 8;

/** What became of a share of the packets that came in. */
export type Outcome = { readonly share: number } & (
  | { readonly port: number; readonly packet: Packet; readonly metadata: bigint }
  | { readonly dropCause: string; readonly deadPorts?: readonly number[] }
);

interface Visit {
  inPort: number;
  metadata: bigint;
  readonly isLive: (port: number) => boolean;
  readonly outcomes: Outcome[];
}

/** A way through a group. Buckets of a select group that do the same are taken together. */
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
  readonly #groups: ReadonlyMap<number, Group>;
  readonly #choices = new Map<Group, Choice[]>();

  constructor({ entries, groups }: Rules) {
    for (const entry of entries) this.add(entry);
    this.#groups = new Map(groups.map((group) => [group.id, group]));
  }

  add(entry: FlowEntry): void {
    (this.#tables[entry.table] ??= new FlowTable()).add(entry);
  }

  receive(arrived: Packet, inPort: number, isLive: (port: number) => boolean): Outcome[] {
    const visit: Visit = { inPort, metadata: 0n, isLive, outcomes: [] };
    let packet: Packet | undefined = arrived;
    for (let table = 0; ;) {
      const entry: FlowEntry | undefined = this.#tables[table]?.lookUp(packet, visit.inPort, visit.metadata);
      if (!entry) return [{ share: 1, dropCause: `no entry of table ${table} matches` }];
      packet = this.#apply(entry.actions, packet, 1, visit, 0);
      if (!packet) return visit.outcomes;
      if (entry.writeMetadata)
        visit.metadata = (visit.metadata & ~entry.writeMetadata.mask) | entry.writeMetadata.value;
      if (entry.gotoTable === undefined || entry.gotoTable <= table)
        return [{ share: 1, dropCause: `an entry of table ${table} drops it` }];
      table = entry.gotoTable;
    }
  }

  /** Returns the packet if the actions leave it in the pipeline, rather than send or drop it. */
  #apply(actions: readonly Action[], before: Packet, share: number, visit: Visit, depth: number): Packet | undefined {
    let packet = before;
    let isGone = false;
    for (const action of actions) {
      if (action.type === "group") this.#runGroup(action.groupId, packet, share, visit, depth + 1);
      else if (action.type === "output") visit.outcomes.push(output(action.port, packet, share, visit));
      else if (action.type === "setField" && action.field === "inPort") {
        visit.inPort = Number(action.value);
        continue;
      } else {
        const rewritten = rewrite(packet, action);
        if (rewritten) {
          packet = rewritten;
          continue;
        }
        visit.outcomes.push({ share, dropCause: `the action ${action.type} does not fit the packet` });
        return undefined;
      }
      isGone = true;
    }
    return isGone ? undefined : packet;
  }

  #runGroup(id: number, packet: Packet, share: number, visit: Visit, depth: number): void {
    const group = depth > MAX_CHAIN ? undefined : this.#groups.get(id);
    const choices = group ? this.#liveChoices(group, visit) : [];
    const liveShare = choices.reduce((sum, choice) => sum + choice.share, 0);
    if (choices.length === 0)
      visit.outcomes.push({
        share,
        dropCause: `group ${id} ${group ? "has no bucket that it can use" : "is missing"}`,
        deadPorts: group && this.#portsWatchedBy(group, 0),
      });
    for (const choice of choices) {
      // A real switch also gives a dead bucket's share to the others, though not in proportion.
      const part = (share * choice.share) / liveShare;
      if (this.#apply(choice.actions, packet, part, visit, depth))
        visit.outcomes.push({ share: part, dropCause: `a bucket of group ${id} has no output` });
    }
  }

  #liveChoices(group: Group, visit: Visit): Choice[] {
    let choices = this.#choices.get(group);
    if (!choices) this.#choices.set(group, (choices = choicesOf(group)));
    const isLive = ({ bucket }: Choice): boolean => this.#isLive(bucket, visit, 0);
    if (group.type === "select") return choices.filter(isLive);
    const first = choices.find(isLive);
    return first ? [first] : [];
  }

  #portsWatchedBy({ buckets }: Group, depth: number): number[] {
    return buckets.flatMap(({ watchPort, watchGroup }) => {
      const watched = watchGroup === undefined || depth > MAX_CHAIN ? undefined : this.#groups.get(watchGroup);
      return [
        ...(watchPort === undefined ? [] : [watchPort]),
        ...(watched ? this.#portsWatchedBy(watched, depth + 1) : []),
      ];
    });
  }

  #isLive({ watchPort, watchGroup }: Bucket, visit: Visit, depth: number): boolean {
    if (watchPort !== undefined && visit.isLive(watchPort)) return true;
    if (watchGroup === undefined) return watchPort === undefined;
    const watched = depth > MAX_CHAIN ? undefined : this.#groups.get(watchGroup);
    return watched?.buckets.some((bucket) => this.#isLive(bucket, visit, depth + 1)) ?? false;
  }
}

function output(port: number, packet: Packet, share: number, { inPort, metadata }: Visit): Outcome {
  if (port === inPort) return { share, dropCause: `it is sent back out of port ${port} without IN_PORT` };
  return { share, port: port === IN_PORT ? inPort : port, packet, metadata };
}

function choiceOf(bucket: Bucket, share: number): Choice {
  const actions = bucket.actions.toSorted((a, b) => SET_ORDER[a.type] - SET_ORDER[b.type]);
  const hasGroup = actions.some(({ type }) => type === "group");
  return { bucket, share, actions: actions.filter(({ type }) => !hasGroup || type !== "output") };
}

function choicesOf({ type, buckets }: Group): Choice[] {
  if (type !== "select") return type === "all" ? [] : buckets.map((bucket) => choiceOf(bucket, 1));
  const slots = hashSlots(buckets.map(({ weight = 0 }) => weight)) ?? [];
  const keys = buckets.map((bucket) => JSON.stringify({ ...bucket, weight: 0 }));
  const choices = new Map<string, Choice>();
  for (const position of slots) {
    const choice = choices.get(keys[position]) ?? choiceOf(buckets[position], 0);
    choice.share += 1 / slots.length;
    choices.set(keys[position], choice);
  }
  return [...choices.values()];
}

import { IN_PORT, type Action, type Bucket, type Group } from "@sentinel/openflow";
import { Interner } from "../interner.ts";
import { groupId, type Bank } from "../ownership.ts";
import { splitKey, type Split } from "./forwarding.ts";
import { backupKey, type BackupStep, type Hop } from "./label-paths.ts";
import type { Lane } from "./labels.ts";
import { memoised } from "./memoised.ts";

/** Turns hops and splits into actions, and collects the groups that they need, each once. */
export class GroupTable {
  readonly #bank: Bank;
  readonly #watchPorts: boolean;
  readonly #setsPriority: boolean;
  readonly #groups = new Interner<Group>();
  readonly #output = memoised((port): Action => ({ type: "output", port }));
  readonly #firstBucket = memoised((port): Bucket => ({ watchPort: port, actions: [this.#output(port)] }));

  constructor(bank: Bank, watchPorts: boolean, setsPriority: boolean) {
    this.#setsPriority = setsPriority;
    this.#watchPorts = watchPorts;
    this.#bank = bank;
  }

  /** A group comes after those that it chains to. */
  get groups(): readonly Group[] {
    return this.#groups.items;
  }

  /** For a packet that has a label: the paper's Table III. */
  forward(lane: Lane, hop: Hop): Action[] {
    return [lane.set(hop.label), this.#wayOut(hop, this.#failover(lane, hop))];
  }

  /** For a packet from an edge: the paper's Table VII. */
  enter(lane: Lane, split: Split): Action[] {
    if (split.length === 0) return [];
    if (split.length === 1) return this.#pushAndForward(lane, split[0].hop, this.#failover(lane, split[0].hop));

    // The groups that it chains to are made first.
    const failovers = split.map(({ hop }) => this.#failover(lane, hop));
    // The push is in the bucket, because the hash cannot see addresses under an MPLS label.
    const buckets = (): Bucket[] =>
      split.map(({ weight, hop }, position) => {
        const watchGroup = failovers[position];
        const actions = this.#pushAndForward(lane, hop, watchGroup);
        // Without a watch, a bucket whose every way out is dead would keep its share and drop it.
        if (watchGroup !== undefined) return { weight, watchGroup, actions };
        return this.#watchPorts ? { weight, watchPort: hop.port, actions } : { weight, actions };
      });
    return [{ type: "group", groupId: this.#add(lane, splitKey(split), "select", buckets) }];
  }

  #pushAndForward(lane: Lane, hop: Hop, failover: number | undefined): Action[] {
    const [set, out] = [lane.set(hop.label), this.#wayOut(hop, failover)];
    return this.#setsPriority ? [lane.push, lane.setPriority, set, out] : [lane.push, set, out];
  }

  #wayOut({ port }: Hop, failover: number | undefined): Action {
    return failover === undefined ? this.#output(port) : { type: "group", groupId: failover };
  }

  #failover(lane: Lane, { port, backup }: Hop): number | undefined {
    if (!backup) return undefined;
    const buckets = (): Bucket[] => [this.#firstBucket(port)].concat(this.#backupBuckets(lane, backup));
    return this.#add(lane, `${port}${backupKey(backup)}`, "fastFailover", buckets);
  }

  #backupBuckets(lane: Lane, { port, label, turnsBack, backup }: BackupStep): Bucket[] {
    const bucket = { watchPort: port, actions: [lane.set(label), this.#output(turnsBack ? IN_PORT : port)] };
    return backup ? [bucket, ...this.#backupBuckets(lane, backup)] : [bucket];
  }

  #add(lane: Lane, key: string, type: Group["type"], buckets: () => Bucket[]): number {
    const make = (ordinal: number): Group => ({ id: groupId(this.#bank, ordinal), type, buckets: buckets() });
    return this.#groups.itemFor(`${lane.name} ${key}`, make).id;
  }
}

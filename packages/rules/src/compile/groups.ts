import { IN_PORT, type Action, type Bucket, type Group } from "@sentinel/openflow";
import { Interner } from "../interner.ts";
import { groupId, type Bank } from "../ownership.ts";
import { splitKey, type Split } from "./forwarding.ts";
import { backupKey, type Hop } from "./label-paths.ts";
import type { Lane } from "./labels.ts";

const output = (port: number): Action => ({ type: "output", port });

/** Turns hops and splits into actions, and collects the groups that they need, each once. */
export class GroupTable {
  readonly #bank: Bank;
  readonly #watchPorts: boolean;
  readonly #setsPriority: boolean;
  readonly #groups = new Interner<Group>();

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
    const failover = this.#failover(lane, hop);
    return [lane.set(hop.label), failover === undefined ? output(hop.port) : { type: "group", groupId: failover }];
  }

  /** For a packet from an edge: the paper's Table VII. */
  enter(lane: Lane, split: Split): Action[] {
    const push = this.#setsPriority ? [lane.push, lane.setPriority] : [lane.push];
    if (split.length <= 1) return split.flatMap(({ hop }) => [...push, ...this.forward(lane, hop)]);

    // The push is in the bucket, because the hash cannot see addresses under an MPLS label.
    const buckets = split.map(({ weight, hop }): Bucket => {
      const watchGroup = this.#failover(lane, hop);
      // Without a watch, a bucket whose every way out is dead would keep its share and drop it.
      const watch = watchGroup === undefined ? this.#watchPorts && { watchPort: hop.port } : { watchGroup };
      return { weight, ...watch, actions: [...push, ...this.forward(lane, hop)] };
    });
    return [{ type: "group", groupId: this.#add(lane, splitKey(split), "select", buckets) }];
  }

  #failover(lane: Lane, { port, backup }: Hop): number | undefined {
    if (!backup) return undefined;
    const buckets: Bucket[] = [{ watchPort: port, actions: [output(port)] }];
    for (let step: Hop["backup"] = backup; step; step = step.backup)
      buckets.push({
        watchPort: step.port,
        actions: [lane.set(step.label), output(step.turnsBack ? IN_PORT : step.port)],
      });
    return this.#add(lane, `${port}${backupKey(backup)}`, "fastFailover", buckets);
  }

  #add(lane: Lane, key: string, type: Group["type"], buckets: Bucket[]): number {
    const make = (ordinal: number): Group => ({ id: groupId(this.#bank, ordinal), type, buckets });
    return this.#groups.itemFor(`${lane.name} ${key}`, make).id;
  }
}

import { IN_PORT, type Action, type Bucket, type Group } from "@sentinel/openflow";
import { Interner } from "../interner.ts";
import { groupId, type Bank } from "../ownership.ts";
import { splitKey, type Split } from "./forwarding.ts";
import type { Hop } from "./label-paths.ts";
import type { Labelling } from "./labels.ts";

const output = (port: number): Action => ({ type: "output", port });

/** Turns hops and splits into actions, and collects the groups that they need, each once. */
export class GroupTable {
  readonly #labels: Labelling;
  readonly #bank: Bank;
  readonly #groups = new Interner<Group>();

  constructor(labels: Labelling, bank: Bank) {
    this.#labels = labels;
    this.#bank = bank;
  }

  /** A group comes after those that it chains to. */
  get groups(): readonly Group[] {
    return this.#groups.items;
  }

  /** For a packet that has a label: the paper's Table III. */
  forward(hop: Hop): Action[] {
    const failover = this.#failover(hop);
    return [
      this.#labels.set(hop.label),
      failover === undefined ? output(hop.port) : { type: "group", groupId: failover },
    ];
  }

  /** For a packet from an edge: the paper's Table VII. */
  enter(split: Split, family: 4 | 6): Action[] {
    const push = this.#labels.push(family);
    if (split.length <= 1) return split.flatMap(({ hop }) => [...push, ...this.forward(hop)]);

    // The push is in the bucket, because the hash cannot see addresses under an MPLS label.
    const buckets = split.map(({ weight, hop }): Bucket => {
      const watchGroup = this.#failover(hop);
      // Without a watch, a bucket whose every way out is dead would keep its share and drop it.
      const watch = watchGroup === undefined ? { watchPort: hop.port } : { watchGroup };
      return { weight, ...watch, actions: [...push, ...this.forward(hop)] };
    });
    return [{ type: "group", groupId: this.#add(JSON.stringify(push) + splitKey(split), "select", buckets) }];
  }

  #failover({ port, backup }: Hop): number | undefined {
    if (!backup) return undefined;
    const backupOutput = backup.turnsBack ? IN_PORT : backup.port;
    return this.#add(`${port} ${backup.port} ${backup.label} ${backupOutput}`, "fastFailover", [
      { watchPort: port, actions: [output(port)] },
      { watchPort: backup.port, actions: [this.#labels.set(backup.label), output(backupOutput)] },
    ]);
  }

  #add(key: string, type: Group["type"], buckets: Bucket[]): number {
    return this.#groups.itemFor(key, (ordinal) => ({ id: groupId(this.#bank, ordinal), type, buckets })).id;
  }
}

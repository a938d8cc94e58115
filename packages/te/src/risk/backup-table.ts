import type { DeeperBackup, Failure } from "@sentinel/proto";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";

/** The number of the empty set of dead circuits. */
export const NOTHING_DEAD = 0;

/** All backups of a plan as plain data, which a thread can be sent. They are numbered, the circuits' own first. */
export interface FlatBackups {
  /** By position in `BaselineIndex.links`: the backup that the tunnel has there from the circuit's case, or NONE. */
  readonly ownBackup: Int32Array;
  /** Backups from this number on are deeper backups. */
  readonly firstDeeper: number;
  /** By backup, into `links`. */
  readonly start: number[];
  readonly links: number[];
  /** By backup: the number of the set of dead circuits that its packets have met. */
  readonly deadSetOf: number[];
  /** The positions of circuits, in rising order. */
  readonly deadSets: (readonly number[])[];
}

/** Finds the backup that a packet takes at a dead link, and takes in new deeper backups. */
export class BackupTable {
  readonly flat: FlatBackups;
  private readonly graph: Graph;
  private readonly setNumbers = new Map<string, number>();
  /** By set, then by circuit: the set with that circuit added. */
  private readonly grownSets: Map<number, number>[] = [];
  /** By set, then by `endsKey`. */
  private readonly deeper: Map<number, number>[] = [];

  static of(
    index: BaselineIndex,
    graph: Graph,
    failures: readonly Failure[],
    deeper: readonly DeeperBackup[],
  ): BackupTable {
    const ownBackup = new Int32Array(index.links.length).fill(NONE);
    const firstDeeper = failures.reduce((count, { backups }) => count + backups.length, 0);
    const table = new BackupTable(graph, {
      ownBackup,
      firstDeeper,
      start: [0],
      links: [],
      deadSetOf: [],
      deadSets: [[]],
    });
    const tunnelWithId = new Map<number, number>();
    index.tunnelId.forEach((id, tunnel) => tunnelWithId.set(id, tunnel));

    for (const failure of failures) {
      const circuit = graph.circuitOf[failure.links[0]];
      const dead = table.withCircuit(NOTHING_DEAD, circuit);
      for (const { links, tunnelIds } of failure.backups) {
        const backup = table.add(dead, links);
        for (const id of tunnelIds) {
          let hop = index.linkStart[tunnelWithId.get(id) ?? 0];
          while (graph.circuitOf[index.links[hop]] !== circuit) hop++;
          ownBackup[hop] = backup;
        }
      }
    }
    for (const { dead, links } of deeper)
      table.add(
        dead.reduce((set, link) => table.withCircuit(set, graph.circuitOf[link]), NOTHING_DEAD),
        links,
      );
    return table;
  }

  constructor(graph: Graph, flat: FlatBackups) {
    this.graph = graph;
    this.flat = flat;
    for (const circuits of flat.deadSets) this.register(circuits);
    for (let backup = flat.firstDeeper; backup < this.count; backup++) this.file(backup);
  }

  get count(): number {
    return this.flat.deadSetOf.length;
  }

  withCircuit(set: number, circuit: number): number {
    let grown = this.grownSets[set].get(circuit);
    if (grown !== undefined) return grown;
    const circuits = [...this.flat.deadSets[set], circuit].sort((a, b) => a - b);
    grown = this.setNumbers.get(circuits.join());
    if (grown === undefined) {
      this.flat.deadSets.push(circuits);
      grown = this.register(circuits);
    }
    this.grownSets[set].set(circuit, grown);
    return grown;
  }

  /** The deeper backup from a switch to an egress, for packets that have met the set `dead`, or NONE. */
  find(dead: number, at: number, egress: number): number {
    return this.deeper[dead].get(this.endsKey(at, egress)) ?? NONE;
  }

  add(dead: number, path: readonly number[]): number {
    const { start, links, deadSetOf, firstDeeper } = this.flat;
    for (const link of path) links.push(link);
    start.push(links.length);
    const backup = deadSetOf.push(dead) - 1;
    if (backup >= firstDeeper) this.file(backup);
    return backup;
  }

  egressOf(backup: number): number {
    return this.graph.to[this.flat.links[this.flat.start[backup + 1] - 1]];
  }

  /** The backups from number `first` on, as they go into the plan. */
  describeFrom(first: number): DeeperBackup[] {
    const { start, links, deadSetOf, deadSets } = this.flat;
    const firstLinks = deadSets.map((circuits) => circuits.map((circuit) => this.graph.circuits[circuit].links[0]));
    const described: DeeperBackup[] = [];
    for (let backup = first; backup < this.count; backup++)
      described.push({ dead: firstLinks[deadSetOf[backup]], links: links.slice(start[backup], start[backup + 1]) });
    return described;
  }

  private register(circuits: readonly number[]): number {
    this.setNumbers.set(circuits.join(), this.deeper.length);
    this.grownSets.push(new Map());
    return this.deeper.push(new Map()) - 1;
  }

  private file(backup: number): void {
    const { start, links, deadSetOf } = this.flat;
    this.deeper[deadSetOf[backup]].set(
      this.endsKey(this.graph.from[links[start[backup]]], this.egressOf(backup)),
      backup,
    );
  }

  private endsKey(at: number, egress: number): number {
    return at * this.graph.switchCount + egress;
  }
}

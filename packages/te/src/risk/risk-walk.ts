import { affectedFinder, Reachability, type AffectedFinder, type Down, type HasPath } from "@sentinel/model";
import { NONE } from "../engine/path-tree.ts";
import { writeLoadWithout, type BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";
import { NOTHING_DEAD, type BackupTable } from "./backup-table.ts";

/**
 * Follows packets through tunnels and backups while one risk is down. It is the model's walk on flat arrays.
 *
 * `begin` finds the affected flows. Each `follow...` method then leaves the links that the packets load in `route`, and
 * returns whether they arrive. If they do not, `lostAt` and `deadSet` say where, and what they had met by then.
 */
export class RiskWalk {
  /** The flows with a weighted tunnel on a dead link, in their order. */
  affected = new Int32Array(0);
  /** By link: the baseline load of all other flows. */
  readonly background: Float64Array;
  readonly isDead: Uint8Array;
  readonly flowsCrossing: AffectedFinder;
  hasPath: HasPath = () => true;
  route: Int32Array;
  routeLength = 0;
  /** A switch. */
  lostAt = NONE;
  deadSet = NOTHING_DEAD;
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly table: BackupTable;
  private readonly reachability: Reachability;

  constructor(index: BaselineIndex, graph: Graph, table: BackupTable) {
    this.index = index;
    this.graph = graph;
    this.table = table;
    this.reachability = new Reachability(index.network);
    this.background = new Float64Array(graph.linkCount);
    this.isDead = new Uint8Array(graph.linkCount);
    this.flowsCrossing = affectedFinder(index, index.flowRate.length);
    this.route = new Int32Array(2 * graph.switchCount);
  }

  /** Takes the risk's links down. That is enough for `followPath`, which needs no flows. */
  cut(risk: Pick<Down, "links">): void {
    this.isDead.fill(0);
    for (const link of risk.links) this.isDead[link] = 1;
    this.hasPath = this.reachability.without(risk.links);
  }

  begin(risk: Down): void {
    this.cut(risk);
    this.affected = Int32Array.from(this.flowsCrossing(risk.links)).sort();
    writeLoadWithout(this.index, this.affected, this.background);
  }

  /** Writes the length of each link, which is Infinity where it is down. */
  setLengths(length: Float64Array): void {
    for (let link = 0; link < length.length; link++)
      length[link] = this.isDead[link] === 1 ? Infinity : this.graph.length[link];
  }

  egressOf(tunnel: number): number {
    const { links, linkStart } = this.index;
    return this.graph.to[links[linkStart[tunnel + 1] - 1]];
  }

  followTunnel(tunnel: number): boolean {
    const { links, linkStart } = this.index;
    const { isDead, route } = this;
    let length = 0;
    let hop = linkStart[tunnel];
    for (const end = linkStart[tunnel + 1]; hop < end && isDead[links[hop]] === 0; hop++) route[length++] = links[hop];
    this.routeLength = length;
    if (hop === linkStart[tunnel + 1]) return true;

    const own = this.table.flat.ownBackup[hop];
    const egress = this.egressOf(tunnel);
    return this.continueOn(own === NONE ? this.deeperAt(links[hop], NOTHING_DEAD, egress) : own, egress);
  }

  /** For a path that has no backups of its own. `route` starts at its first dead link. */
  followPath(path: readonly number[]): boolean {
    const dead = path.find((link) => this.isDead[link] === 1);
    const egress = this.graph.to[path[path.length - 1]];
    this.routeLength = 0;
    return dead === undefined || this.continueOn(this.deeperAt(dead, NOTHING_DEAD, egress), egress);
  }

  followBackup(backup: number): boolean {
    this.routeLength = 0;
    return this.continueOn(backup, this.table.egressOf(backup));
  }

  addRouteTo(load: Float64Array, rate: number): void {
    const { route, routeLength } = this;
    for (let hop = 0; hop < routeLength; hop++) load[route[hop]] += rate;
  }

  private continueOn(first: number, egress: number): boolean {
    const { start, links, deadSetOf } = this.table.flat;
    const { isDead } = this;
    for (let backup = first; backup !== NONE;) {
      const end = start[backup + 1];
      let hop = start[backup];
      let length = this.routeLength;
      if (length + end - hop > this.route.length) this.widenRoute();
      for (const { route } = this; hop < end && isDead[links[hop]] === 0; hop++) route[length++] = links[hop];
      this.routeLength = length;
      if (hop === end) return true;
      backup = this.deeperAt(links[hop], deadSetOf[backup], egress);
    }
    return false;
  }

  private widenRoute(): void {
    const wider = new Int32Array(2 * this.route.length);
    wider.set(this.route);
    this.route = wider;
  }

  private deeperAt(deadLink: number, metBefore: number, egress: number): number {
    this.lostAt = this.graph.from[deadLink];
    this.deadSet = this.table.withCircuit(metBefore, this.graph.circuitOf[deadLink]);
    return this.table.find(this.deadSet, this.lostAt, egress);
  }
}

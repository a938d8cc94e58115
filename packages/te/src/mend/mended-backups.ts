import { packBackups, unpackBackups, type PackedBackups } from "@sentinel/model";
import type { Backup } from "@sentinel/proto";
import type { EarlierRoutes } from "../baseline/earlier-routes.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { tieBrokenLengths } from "../failure/detours.ts";
import type { Graph } from "../graph.ts";

/**
 * The backups of an earlier plan, mended for today's links and tunnels, one circuit at a time.
 *
 * A victim keeps its backup if all links of both are still there. Any other victim is an orphan, and takes a shortest
 * backup.
 */
export class MendedBackups {
  /** By link: what the backups of the last `mend` put there. */
  readonly loadMbps: Float64Array;
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly linkNow: Int32Array;
  /** By earlier id: today's tunnel, or NONE. */
  private readonly tunnelNow: Int32Array;
  /** By tunnel. */
  private readonly rateMbps: Float64Array;
  /** By circuit: how many tunnels cross it, and those of them that the earlier plan did not have. */
  private readonly tunnelCount: Int32Array;
  private readonly newTunnels: number[][];
  private readonly lengths: Float64Array;
  private readonly tree: PathTree;
  private scratch = new Uint32Array(0);

  constructor(index: BaselineIndex, graph: Graph, earlier: EarlierRoutes) {
    this.index = index;
    this.graph = graph;
    this.linkNow = earlier.linkNow;
    this.tunnelNow = earlier.tunnelsIn(index);
    this.rateMbps = new Float64Array(index.tunnelId.length);
    this.tunnelCount = new Int32Array(graph.circuits.length);
    this.newTunnels = graph.circuits.map(() => []);
    this.surveyTunnels();
    this.loadMbps = new Float64Array(graph.linkCount);
    this.lengths = tieBrokenLengths(graph, index.loadMbps);
    this.tree = new PathTree(graph);
  }

  /** `earlier` are the backups of the circuit's earlier case. Undefined if a victim can have no backup, or had none. */
  mend(circuit: number, earlier: PackedBackups): PackedBackups | undefined {
    const orphans = [...this.newTunnels[circuit]];
    const { kept, keptTunnels } = this.keep(earlier, orphans);
    if (keptTunnels + orphans.length < this.tunnelCount[circuit]) return undefined;
    return orphans.length === 0 ? kept : this.withOrphans(kept, orphans, this.graph.circuits[circuit].links);
  }

  private surveyTunnels(): void {
    const { tunnelNow, rateMbps, tunnelCount } = this;
    const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = this.index;
    const { circuitOf } = this.graph;
    const isOld = new Uint8Array(rateMbps.length);
    for (let id = 0; id < tunnelNow.length; id++) if (tunnelNow[id] !== NONE) isOld[tunnelNow[id]] = 1;
    for (let flow = 0; flow < flowRate.length; flow++)
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        rateMbps[tunnel] = flowRate[flow] * tunnelWeight[tunnel];
        if (isOld[tunnel] === 1) continue;
        for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++)
          this.newTunnels[circuitOf[links[hop]]].push(tunnel);
      }
    for (let hop = 0; hop < links.length; hop++) tunnelCount[circuitOf[links[hop]]]++;
  }

  /**
   * The backups that are whole, with today's numbers, and `earlier` itself if that changes nothing. It adds the tunnels
   * of the others to `orphans`.
   */
  private keep(earlier: PackedBackups, orphans: number[]): { kept: PackedBackups; keptTunnels: number } {
    const { linkNow, tunnelNow, rateMbps, loadMbps } = this;
    const { tunnelId } = this.index;
    if (this.scratch.length < earlier.length) this.scratch = new Uint32Array(2 * earlier.length);
    const kept = this.scratch.fill(0, 0, 1);
    let size = 1;
    let keptTunnels = 0;
    loadMbps.fill(0);
    for (let backup = 0, at = 1; backup < earlier[0]; backup++) {
      const start = size;
      let isWhole = true;
      for (let hops = (kept[size++] = earlier[at++]); hops > 0; hops--) {
        const link = linkNow[earlier[at++]];
        isWhole &&= link !== NONE;
        kept[size++] = link;
      }
      const ids = size++;
      let backupMbps = 0;
      for (let count = earlier[at++]; count > 0; count--) {
        const tunnel = tunnelNow[earlier[at++]];
        if (tunnel === NONE) continue;
        if (isWhole) kept[size++] = tunnelId[tunnel];
        else orphans.push(tunnel);
        backupMbps += rateMbps[tunnel];
      }
      keptTunnels += kept[ids] = size - ids - 1;
      if (kept[ids] === 0) {
        size = start;
        continue;
      }
      kept[0]++;
      for (let hop = start + 1; hop < ids; hop++) loadMbps[kept[hop]] += backupMbps;
    }
    let same = 0;
    while (same < size && kept[same] === earlier[same]) same++;
    return { kept: same === earlier.length ? earlier : kept.slice(0, size), keptTunnels };
  }

  private withOrphans(kept: PackedBackups, orphans: number[], deadLinks: readonly number[]): PackedBackups | undefined {
    const { graph, tree } = this;
    const { tunnelId, linkStart, links } = this.index;
    const backups = unpackBackups(kept);
    const cost = this.lengths.slice();
    graph.closeCircuits(deadLinks, cost);
    for (const deadLink of deadLinks) {
      const victims = orphans.filter((tunnel) => this.crosses(tunnel, deadLink));
      if (victims.length > 0) tree.grow(graph.from[deadLink], cost);
      const byEgress = new Map<number, Backup>();
      for (const tunnel of victims) {
        const egress = graph.to[links[linkStart[tunnel + 1] - 1]];
        if (!tree.reaches(egress)) return undefined;
        const backup = byEgress.get(egress) ?? backupOver(tree.linksTo(egress), backups);
        byEgress.set(egress, backup);
        backup.tunnelIds.push(tunnelId[tunnel]);
        for (const link of backup.links) this.loadMbps[link] += this.rateMbps[tunnel];
      }
    }
    return packBackups(backups);
  }

  private crosses(tunnel: number, link: number): boolean {
    const { linkStart, links } = this.index;
    for (let hop = linkStart[tunnel]; hop < linkStart[tunnel + 1]; hop++) if (links[hop] === link) return true;
    return false;
  }
}

/** The one of `backups` that has these links, added with no tunnels if it is new. */
function backupOver(links: number[], backups: Backup[]): Backup {
  const isSame = (other: Backup): boolean =>
    other.links.length === links.length && other.links.every((link, hop) => link === links[hop]);
  return backups.find(isSame) ?? backups[backups.push({ links, tunnelIds: [] }) - 1];
}

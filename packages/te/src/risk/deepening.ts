import type { Down } from "@sentinel/model";
import { LinkPrices } from "../engine/link-prices.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";
import type { BackupTable } from "./backup-table.ts";
import { RiskWalk } from "./risk-walk.ts";

/** In hops: what a link costs for each risk that holds it and all circuits known to be dead. No detour is as dear. */
const SUSPECT_COST = 1e9;
/** Soft, since traffic that has yet to be given a backup will fill the links further. */
const DEEPENING_SHARPNESS = 16;
/** In hops: how far a backup goes to avoid a link that is at the peak. */
const DEEPENING_HEAT = 8;

/** The packets at one switch that have met the same dead circuits, and have no backup yet. */
interface Stranded {
  readonly deadSet: number;
  readonly at: number;
  /** In Mbit/s. */
  readonly byEgress: Map<number, number>;
  totalMbps: number;
}

/**
 * Adds deeper backups to a table.
 *
 * A switch sees only its own port, so a deeper backup depends on nothing but the dead circuits that its packets have
 * met. It avoids those circuits, and as far as it can every risk that holds them all. If it still meets a dead circuit,
 * it gets a backup in turn. The set of circuits met grows each time, so the chain ends, and no packet can loop.
 */
export class Deepening {
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly table: BackupTable;
  private readonly walk: RiskWalk;
  private readonly prices: LinkPrices;
  private readonly tree: PathTree;
  private readonly cost: Float64Array;
  /** By circuit. */
  readonly risksWith: Down[][];
  private readonly stranded = new Map<number, Stranded>();

  constructor(index: BaselineIndex, graph: Graph, table: BackupTable, risks: readonly Down[]) {
    this.index = index;
    this.graph = graph;
    this.table = table;
    this.walk = new RiskWalk(index, graph, table);
    this.prices = new LinkPrices(graph);
    this.tree = new PathTree(graph);
    this.cost = new Float64Array(graph.linkCount);
    this.risksWith = graph.circuits.map(() => []);
    for (const risk of risks)
      for (const circuit of new Set(risk.links.map((link) => graph.circuitOf[link])))
        this.risksWith[circuit].push(risk);
  }

  /** Delivers every weighted tunnel that the risk breaks, if a path is left. The largest choose first. */
  coverTunnels(risk: Down): void {
    const { flowRate, flowEgress, tunnelStart, tunnelWeight } = this.index;
    const { walk, prices } = this;
    walk.begin(risk);
    prices.load.set(walk.background);
    for (const flow of walk.affected)
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
        if (tunnelWeight[tunnel] > 0)
          this.carry(walk.followTunnel(tunnel), flowEgress[flow], flowRate[flow] * tunnelWeight[tunnel]);
    this.rescueAll();
  }

  /**
   * Delivers spare tunnels, and paths of other cases, while the risk is down. They carry traffic for as long as the
   * agent has heard of only some of the risk's circuits.
   */
  coverRoutes(risk: Down, spares: readonly number[], paths: readonly (readonly number[])[]): void {
    const { loadMbps } = this.index;
    const { walk } = this;
    walk.cut(risk);
    this.prices.load.set(loadMbps);
    for (const tunnel of spares) this.carry(walk.followTunnel(tunnel), walk.egressOf(tunnel), 0);
    for (const path of paths) this.carry(walk.followPath(path), this.graph.to[path[path.length - 1]], 0);
    this.rescueAll();
  }

  /**
   * Makes any two circuits of one risk safe to lose, such as two at a switch that is alive. Each first backup from
   * number `first` on gets a deeper one at every hop that shares a risk with the circuit that it protects.
   */
  coverPairs(first: number): void {
    const { table, graph, prices } = this;
    const { start, links, deadSetOf, deadSets } = table.flat;
    const sharesRiskWith = new Int32Array(graph.linkCount).fill(NONE);
    let marked = NONE;
    for (let backup = first; backup < table.count; backup++) {
      const dead = deadSetOf[backup];
      if (deadSets[dead].length > 1) continue;
      if (marked !== dead)
        for (const risk of this.risksWith[deadSets[dead][0]])
          for (const link of risk.links) sharesRiskWith[link] = dead;
      marked = dead;
      for (let hop = start[backup]; hop < start[backup + 1]; hop++) {
        const link = links[hop];
        if (sharesRiskWith[link] === dead)
          this.strand(table.withCircuit(dead, graph.circuitOf[link]), graph.from[link], table.egressOf(backup), 0);
      }
    }

    prices.load.set(this.index.loadMbps);
    prices.reprice(this.index.baselinePeak, DEEPENING_SHARPNESS, DEEPENING_HEAT);
    for (const { deadSet, at, byEgress } of this.takeStranded()) {
      this.growTree(deadSet, at, 0);
      for (const egress of byEgress.keys())
        if (this.tree.reaches(egress) && table.find(deadSet, at, egress) === NONE)
          table.add(deadSet, this.tree.linksTo(egress));
    }
  }

  /** Loads the route that the walk has just followed, and notes its packets if they are lost for want of a backup. */
  private carry(arrives: boolean, egress: number, rateMbps: number): void {
    const { walk } = this;
    walk.addRouteTo(this.prices.load, rateMbps);
    if (!arrives && walk.hasPath(walk.lostAt, egress)) this.strand(walk.deadSet, walk.lostAt, egress, rateMbps);
  }

  private strand(deadSet: number, at: number, egress: number, rateMbps: number): void {
    const key = deadSet * this.graph.switchCount + at;
    let group = this.stranded.get(key);
    if (!group) this.stranded.set(key, (group = { deadSet, at, byEgress: new Map(), totalMbps: 0 }));
    group.byEgress.set(egress, (group.byEgress.get(egress) ?? 0) + rateMbps);
    group.totalMbps += rateMbps;
  }

  private takeStranded(): Stranded[] {
    const groups = [...this.stranded.values()].sort((a, b) => b.totalMbps - a.totalMbps);
    this.stranded.clear();
    return groups;
  }

  private rescueAll(): void {
    while (this.stranded.size > 0) for (const group of this.takeStranded()) this.rescue(group);
  }

  private rescue({ deadSet, at, byEgress }: Stranded): void {
    const { table, tree, prices, walk } = this;
    const { load, capacity } = prices;
    let peak = NaN;
    for (const [egress, rateMbps] of [...byEgress].sort((a, b) => b[1] - a[1])) {
      let backup = table.find(deadSet, at, egress);
      if (backup === NONE) {
        // One tree serves many egresses, until following it would raise the peak.
        const fits = (link: number): boolean => load[link] + rateMbps <= peak * capacity[link];
        if (Number.isNaN(peak) || (rateMbps > 0 && !tree.linksTo(egress).every(fits))) {
          peak = Math.max(this.index.baselinePeak, prices.peak());
          prices.reprice(peak, DEEPENING_SHARPNESS, DEEPENING_HEAT);
          this.growTree(deadSet, at, rateMbps);
        }
        backup = table.add(deadSet, tree.linksTo(egress));
      }
      this.carry(walk.followBackup(backup), egress, rateMbps);
    }
  }

  /** The cheapest ways for `rateMbps` at the present prices, for packets that have met a set of dead circuits. */
  private growTree(deadSet: number, at: number, rateMbps: number): void {
    const { cost, prices, risksWith, graph } = this;
    if (rateMbps === 0) cost.set(prices.cost);
    else prices.writeCostsOfCarrying(rateMbps, [], cost, rateMbps);

    const dead = this.table.flat.deadSets[deadSet];
    for (const risk of risksWith[dead[0]])
      if (dead.every((circuit) => risksWith[circuit].includes(risk)))
        for (const link of risk.links) cost[link] += SUSPECT_COST;
    for (const circuit of dead) graph.closeCircuits(graph.circuits[circuit].links, cost);
    this.tree.grow(at, cost);
  }
}

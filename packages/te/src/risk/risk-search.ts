import { peakOf, type Down } from "@sentinel/model";
import type { Reroute, TransientState, WholeFailure } from "@sentinel/proto";
import { lowerPeak, type Effort } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";
import type { BackupTable } from "./backup-table.ts";
import { FreeRouting } from "./free-routing.ts";
import { Rerouting } from "./rerouting.ts";
import { RiskWalk } from "./risk-walk.ts";

const SEARCH: Effort = { gap: 0.005, heat: 1 / 16, excess: 1, sweepsPerSharpness: 6, sharpest: 1024 };
/** The first sharpness. Softer prices would move flows on links that are far from the peak. */
const SOFTEST = 16;
/** A gap still wider than this means that the bottleneck is not a cut, and needs `levelByMultipliers`. */
const MESH_GAP = 0.02;
/** How many sweeps lessen overload under the peak. */
const OVERLOAD_SWEEPS = 3;

/** The transient state, with what its walk has shown about each affected flow. */
interface Survey {
  readonly transient: TransientState;
  readonly cutOffMbps: number;
  readonly stoppedFlows: number[];
  /** The flows that still have a path. */
  readonly reachable: number[];
  /** By link: the background, and the transient routes of those flows. */
  readonly reachableLoad: Float64Array;
  /** Whether one of them has a tunnel that one-way links lead into a dead end. */
  readonly hasDeadEnd: boolean;
}

/**
 * Solves the case of one risk, given all backups.
 *
 * 1. Follow every affected flow on its tunnels and backups. That is the transient state.
 * 2. Stop the flows that are cut off. If no link then passes what the case cannot change, the case is done.
 * 3. Otherwise let the other affected flows take any live paths, until the peak is near its bound.
 * 4. Put back every flow whose move neither the peak nor overload needs, since each move costs rules.
 */
export class RiskSearch {
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly walk: RiskWalk;
  private readonly routing: FreeRouting;
  private readonly bound: LowerBound;

  constructor(index: BaselineIndex, graph: Graph, table: BackupTable) {
    this.index = index;
    this.graph = graph;
    this.walk = new RiskWalk(index, graph, table);
    this.routing = new FreeRouting(index, graph);
    this.bound = new LowerBound(graph.linkCount);
  }

  solve(risk: Down): WholeFailure {
    const { capacityMbps } = this.graph;
    const survey = this.survey(risk);
    const { transient, cutOffMbps, stoppedFlows, reachableLoad } = survey;
    const { background } = this.walk;
    this.bound.value = peakOf(background, capacityMbps).maxUtilization;
    const addsOverload = reachableLoad.some((load, link) => load > Math.max(capacityMbps[link], background[link]));
    const isDone =
      !survey.hasDeadEnd &&
      !addsOverload &&
      this.bound.proves(peakOf(reachableLoad, capacityMbps).maxUtilization, SEARCH.gap);
    const { reroutes, loadMbps } = isDone
      ? { reroutes: [], loadMbps: reachableLoad }
      : this.reroute(risk, survey.reachable);

    const { maxUtilization, peakLink } = peakOf(loadMbps, capacityMbps);
    const lowerBound = Math.min(this.bound.value, maxUtilization);
    return {
      name: risk.name,
      links: [...risk.links],
      backups: [],
      reweights: [],
      transient,
      settled: { maxUtilization, lostMbps: cutOffMbps, peakLink, lowerBound, avoidableMbps: 0 },
      risk: { reroutes, stoppedFlows, cutOffMbps },
    };
  }

  survey(risk: Down): Survey {
    const { flowRate, flowEgress, tunnelStart, tunnelWeight } = this.index;
    const { walk } = this;
    walk.begin(risk);
    const keepsCircuit = this.switchesKeepingCircuit();
    const [reachableLoad, doomedLoad] = [walk.background.slice(), new Float64Array(this.graph.linkCount)];
    const stoppedFlows: number[] = [];
    const reachable: number[] = [];
    let [cutOffMbps, avoidableMbps, hasDeadEnd] = [0, 0, false];

    for (const flow of walk.affected) {
      const ingress = walk.ingressOf(flow);
      const hasPath = walk.hasPath(ingress, flowEgress[flow]);
      if (hasPath) reachable.push(flow);
      else cutOffMbps += flowRate[flow];
      if (keepsCircuit[ingress] === 0) continue;
      if (!hasPath) stoppedFlows.push(flow);
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        if (tunnelWeight[tunnel] === 0) continue;
        const rate = flowRate[flow] * tunnelWeight[tunnel];
        const arrives = walk.followTunnel(tunnel);
        walk.addRouteTo(hasPath ? reachableLoad : doomedLoad, rate);
        if (arrives || !hasPath) continue;
        hasDeadEnd = true;
        avoidableMbps += rate;
      }
    }
    const { maxUtilization, peakLink } = peakOf(
      doomedLoad.map((load, link) => load + reachableLoad[link]),
      this.graph.capacityMbps,
    );
    const transient = { maxUtilization, lostMbps: cutOffMbps + avoidableMbps, peakLink, avoidableMbps };
    return { transient, cutOffMbps, stoppedFlows, reachable, reachableLoad, hasDeadEnd };
  }

  private switchesKeepingCircuit(): Uint8Array {
    const { from, to, switchCount } = this.graph;
    const { isDead } = this.walk;
    const keepsCircuit = new Uint8Array(switchCount);
    for (let link = 0; link < isDead.length; link++)
      if (isDead[link] === 0) keepsCircuit[from[link]] = keepsCircuit[to[link]] = 1;
    return keepsCircuit;
  }

  private reroute(risk: Down, flows: readonly number[]): { reroutes: Reroute[]; loadMbps: Float64Array } {
    const { routing, bound } = this;
    const { prices } = routing;
    routing.reset(risk.links, this.walk.background, flows.length);
    const rerouting = new Rerouting(this.index, this.walk, routing, flows);

    // Often the fullest link is one that its traffic cannot leave, and proving that saves the search.
    prices.reprice(prices.peak(), FIRM_SHARPNESS, 1);
    bound.raise(routing, prices, prices.peak(), SEARCH.gap);
    if (!bound.proves(prices.peak(), SEARCH.gap)) lowerPeak(routing, bound, SEARCH, SOFTEST);
    if (!bound.proves(prices.peak(), MESH_GAP)) {
      levelByMultipliers(routing, bound, MESH_GAP / 2);
      lowerPeak(routing, bound, SEARCH, FIRM_SHARPNESS);
    }
    for (let sweep = 0; sweep < OVERLOAD_SWEEPS && prices.peak() > 1; sweep++) {
      prices.holdPeak();
      routing.sweep();
    }
    return rerouting.finish(Math.max(prices.peak(), bound.value * (1 + SEARCH.gap)));
  }
}

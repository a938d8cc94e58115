import { peakOf, type Down } from "@sentinel/model";
import type { Reroute, TransientState, WholeFailure } from "@sentinel/proto";
import { LinkPrices } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { flowsWithTraffic, type BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";
import { CONFINED, FreeRouting } from "../settled/free-routing.ts";
import { CASE_GAP, finishSettling, lowerSettledPeak } from "../settled/settle.ts";
import type { BackupTable } from "./backup-table.ts";
import { RiskWalk } from "./risk-walk.ts";
import { startFromWalk } from "./walked-flows.ts";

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
 * 3. Otherwise let the other affected flows take any live paths, until the peak is near its bound. With
 *    `moveUnaffected`, all flows may.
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
    this.routing = new FreeRouting(graph, new LinkPrices(graph));
    this.bound = new LowerBound(graph.linkCount);
  }

  solve(risk: Down): WholeFailure {
    const { capacityMbps } = this.graph;
    const survey = this.survey(risk);
    const { transient, cutOffMbps, stoppedFlows, reachableLoad } = survey;
    const { background } = this.walk;
    this.bound.value = this.index.settings.moveUnaffected ? 0 : peakOf(background, capacityMbps).maxUtilization;
    const addsOverload = reachableLoad.some((load, link) => load > Math.max(capacityMbps[link], background[link]));
    const isDone =
      !survey.hasDeadEnd &&
      !addsOverload &&
      this.bound.proves(peakOf(reachableLoad, capacityMbps).maxUtilization, CASE_GAP);
    const reroutes = isDone ? [] : this.reroute(survey.reachable);
    const loadMbps = isDone ? reachableLoad : this.routing.prices.load;

    const { maxUtilization, peakLink } = peakOf(loadMbps, capacityMbps);
    const lowerBound = Math.min(this.bound.value, maxUtilization);
    return {
      name: risk.name,
      links: [...risk.links],
      backups: [],
      reweights: [],
      transient,
      settled: {
        maxUtilization,
        lostMbps: cutOffMbps,
        peakLink,
        lowerBound,
        avoidableMbps: 0,
        anyPathBound: lowerBound,
      },
      risk: { reroutes, stoppedFlows, cutOffMbps },
    };
  }

  survey(risk: Down): Survey {
    const { flowRate, flowIngress, flowEgress, tunnelStart, tunnelWeight } = this.index;
    const { walk } = this;
    walk.begin(risk);
    const keepsCircuit = this.switchesKeepingCircuit();
    const [reachableLoad, doomedLoad] = [walk.background.slice(), new Float64Array(this.graph.linkCount)];
    const stoppedFlows: number[] = [];
    const reachable: number[] = [];
    let [cutOffMbps, avoidableMbps, hasDeadEnd] = [0, 0, false];

    for (const flow of walk.affected) {
      const ingress = flowIngress[flow];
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

  private reroute(affected: readonly number[]): Reroute[] {
    const { index, walk, routing, bound } = this;
    const { moveUnaffected } = index.settings;
    const isAffected = new Set(walk.affected);
    const others = moveUnaffected ? flowsWithTraffic(index).filter((flow) => !isAffected.has(flow)) : [];
    startFromWalk(routing, index, walk, {
      flows: [...affected, ...others],
      roomOf: (flow) => (index.flowPinned[flow] === 1 && !isAffected.has(flow) ? CONFINED : Infinity),
      background: moveUnaffected ? undefined : walk.background,
    });
    lowerSettledPeak(routing, bound, CASE_GAP);
    return finishSettling(routing, index, bound.value * (1 + CASE_GAP));
  }
}

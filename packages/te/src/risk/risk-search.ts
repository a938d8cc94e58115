import { peakOf, type Down } from "@sentinel/model";
import type { TransientState, WholeFailure } from "@sentinel/proto";
import { LowerBound } from "../engine/lower-bound.ts";
import { flowsWithTraffic, type BaselineIndex } from "../failure/baseline-index.ts";
import type { Graph } from "../graph.ts";
import type { BackupTable } from "./backup-table.ts";
import { FreeRouting, type Freedom } from "./free-routing.ts";
import { Rerouting, type Rerouted } from "./rerouting.ts";
import { RiskWalk } from "./risk-walk.ts";

/** The search ends when the peak is within this share of its bound. */
const GAP = 0.005;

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
    this.routing = new FreeRouting(index, graph);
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
      !survey.hasDeadEnd && !addsOverload && this.bound.proves(peakOf(reachableLoad, capacityMbps).maxUtilization, GAP);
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

  private reroute(risk: Down, affected: readonly number[]): Rerouted {
    const { index, walk, routing } = this;
    const isAffected = new Set(walk.affected);
    const others = index.settings.moveUnaffected ? flowsWithTraffic(index).filter((flow) => !isAffected.has(flow)) : [];
    const flows = [...affected, ...others].sort((a, b) => a - b);
    routing.reset(
      risk.links,
      index.settings.moveUnaffected ? new Float64Array(walk.background.length) : walk.background,
      flows.length,
    );
    const freedomOf = (flow: number): Freedom =>
      index.flowPinned[flow] === 1 && !isAffected.has(flow) ? "own routes" : "any path";
    return new Rerouting(index, walk, routing, { flows, freedomOf }).run(this.bound, GAP);
  }
}

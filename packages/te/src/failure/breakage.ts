import { sortLargestFirst } from "../engine/largest-first.ts";
import { NONE } from "../engine/path-tree.ts";
import { clearDust } from "../engine/link-prices.ts";
import type { Graph } from "../graph.ts";
import { writeLoadWithout, type BaselineIndex } from "./baseline-index.ts";

/**
 * What one circuit's failure does to the baseline: the input of TE-BT (the paper's Table V).
 *
 * `fail` lists the affected flows and their victims, which are their broken tunnels, and takes the victims' traffic off
 * the links behind the break. The other classes of a case only read the result. The arrays are reused for every case.
 */
export class Breakage {
  deadLinks: readonly number[] = [];
  /** The load at baseline weights, with broken tunnels counted up to the break and no backups. */
  readonly standingLoad: Float64Array;

  flowCount = 0;
  /** By affected flow: its position in the plan. */
  readonly flow: Int32Array;
  /** By affected flow: its victims run from `victimStart[at]` up to, but without, `victimStart[at + 1]`. */
  readonly victimStart: Int32Array;

  victimCount = 0;
  readonly victimFlow: Int32Array;
  readonly victimTunnel: Int32Array;
  /** Where its dead link is in `BaselineIndex.links`. */
  readonly victimHop: Int32Array;
  /** Mbit/s at baseline weights. */
  readonly victimRate: Float64Array;

  private readonly index: BaselineIndex;
  private readonly order: Int32Array;
  private isOrdered = false;
  private readonly otherLoad: Float64Array;
  private hasOtherLoad = false;

  constructor(index: BaselineIndex, graph: Graph) {
    this.index = index;
    this.standingLoad = new Float64Array(graph.linkCount);
    this.otherLoad = new Float64Array(graph.linkCount);

    const { crossingStart, laterTunnels, tunnelId } = index;
    let mostFlows = 0;
    for (let link = 0; link < graph.linkCount; link++)
      mostFlows = Math.max(mostFlows, 2 * (crossingStart[link + 1] - crossingStart[link]));
    this.flow = new Int32Array(mostFlows);
    this.victimStart = new Int32Array(mostFlows + 1);

    const mostVictims = Math.min(mostFlows + laterTunnels, tunnelId.length);
    this.victimFlow = new Int32Array(mostVictims);
    this.victimTunnel = new Int32Array(mostVictims);
    this.victimHop = new Int32Array(mostVictims);
    this.victimRate = new Float64Array(mostVictims);
    this.order = new Int32Array(mostVictims);
  }

  /** `deadLinks` are the one or two of a circuit. */
  fail(deadLinks: readonly number[]): void {
    const { standingLoad } = this;
    const { crossingStart, crossingFlow, loadMbps } = this.index;
    const [oneWay, otherWay = oneWay] = deadLinks;
    this.deadLinks = deadLinks;
    this.flowCount = this.victimCount = 0;
    this.isOrdered = this.hasOtherLoad = false;
    standingLoad.set(loadMbps);

    // Both lists are in order, so a flow that is in both is met in both at once.
    const [oneEnd, otherEnd] = [crossingStart[oneWay + 1], crossingStart[otherWay + 1]];
    for (let one = crossingStart[oneWay], other = crossingStart[otherWay]; one < oneEnd || other < otherEnd;) {
      const isOne = other === otherEnd || (one < oneEnd && crossingFlow[one] <= crossingFlow[other]);
      const flow = isOne ? crossingFlow[one++] : crossingFlow[other];
      if (other < otherEnd && crossingFlow[other] === flow) other++;
      this.breakFlow(flow, oneWay, otherWay);
    }
    clearDust(standingLoad, loadMbps);
    standingLoad[oneWay] = standingLoad[otherWay] = 0;
  }

  /** The first `victimCount` items are the victims. Most cases never ask. */
  largestFirst(): Int32Array {
    const { order, victimCount } = this;
    if (this.isOrdered) return order;
    for (let victim = 0; victim < victimCount; victim++) order[victim] = victim;
    sortLargestFirst(order, victimCount, this.victimRate);
    this.isOrdered = true;
    return order;
  }

  /** The load of the flows that are not affected. Most cases never ask. */
  unaffectedLoad(): Float64Array {
    if (!this.hasOtherLoad) writeLoadWithout(this.index, this.flow.subarray(0, this.flowCount), this.otherLoad);
    this.hasOtherLoad = true;
    return this.otherLoad;
  }

  /** The victim that a tunnel of an affected flow is, or NONE if it is whole. */
  victimOf(affected: number, tunnel: number): number {
    for (let victim = this.victimStart[affected]; victim < this.victimStart[affected + 1]; victim++)
      if (this.victimTunnel[victim] === tunnel) return victim;
    return NONE;
  }

  private breakFlow(flow: number, oneWay: number, otherWay: number): void {
    const { tunnelStart, tunnelWeight, flowRate, linkStart, links } = this.index;
    const { standingLoad } = this;
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const end = linkStart[tunnel + 1];
      let hop = linkStart[tunnel];
      while (hop < end && links[hop] !== oneWay && links[hop] !== otherWay) hop++;
      if (hop === end) continue;
      const victim = this.victimCount++;
      const rate = flowRate[flow] * tunnelWeight[tunnel];
      this.victimFlow[victim] = flow;
      this.victimTunnel[victim] = tunnel;
      this.victimHop[victim] = hop;
      this.victimRate[victim] = rate;
      while (++hop < end) standingLoad[links[hop]] -= rate;
    }
    this.flow[this.flowCount++] = flow;
    this.victimStart[this.flowCount] = this.victimCount;
  }
}

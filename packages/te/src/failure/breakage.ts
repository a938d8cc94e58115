import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { BaselineIndex } from "./baseline-index.ts";

/** Less than this share of a link's baseline load is rounding error, not traffic. */
const DUST = 1e-12;

/**
 * What one circuit's failure does to the baseline: the input of TE-BT (the paper's Table V).
 *
 * A victim is a broken tunnel of an affected flow. A flexible flow is an affected one with traffic and more than one
 * tunnel, and each of its tunnels is a choice. The arrays are sized for all tunnels and reused.
 *
 * `fail` lists the victims and the choices of one case, and takes their traffic off the links behind the break. The
 * other classes of a case only read the result.
 */
export class Breakage {
  deadLinks: readonly number[] = [];
  /** The load at baseline weights, with broken tunnels counted up to the break and no backups. */
  readonly standingLoad: Float64Array;
  /** The part of `standingLoad` that no choice of weights changes: the paper's B. */
  readonly fixedLoad: Float64Array;

  /** The weighted victims of each dead link come largest first; broken spares follow them all. */
  victimCount = 0;
  readonly victimTunnel: Int32Array;
  readonly victimLink: Int32Array;
  /** Mbit/s at baseline weights. */
  readonly victimRate: Float64Array;
  /** By victim: its number as a choice, or NONE if its flow is not flexible. */
  private readonly victimChoice: Int32Array;

  flexibleCount = 0;
  readonly flexibleFlow: Int32Array;
  /** By flexible flow: its choices are its tunnels, in their order. */
  readonly choiceStart: Int32Array;
  /** The part of `BaselineIndex.links` that the choice loads: all of its tunnel, or up to the break. */
  readonly choiceLinkStart: Int32Array;
  readonly choiceLinkEnd: Int32Array;
  /** Mbit/s at baseline weights. */
  readonly choiceRate: Float64Array;
  /** By choice: its number as a victim, or NONE if its tunnel is whole. */
  readonly choiceVictim: Int32Array;

  private readonly index: BaselineIndex;
  /** By tunnel: its number as a victim while `fail` runs, and otherwise NONE. */
  private readonly victimOf: Int32Array;

  constructor(index: BaselineIndex, graph: Graph) {
    this.index = index;
    this.standingLoad = new Float64Array(graph.linkCount);
    this.fixedLoad = new Float64Array(graph.linkCount);
    this.victimOf = new Int32Array(index.tunnelFlow.length).fill(NONE);

    const room = index.tunnelFlow.length + 1;
    this.victimTunnel = new Int32Array(room);
    this.victimLink = new Int32Array(room);
    this.victimRate = new Float64Array(room);
    this.victimChoice = new Int32Array(room);
    this.flexibleFlow = new Int32Array(room);
    this.choiceStart = new Int32Array(room);
    this.choiceLinkStart = new Int32Array(room);
    this.choiceLinkEnd = new Int32Array(room);
    this.choiceRate = new Float64Array(room);
    this.choiceVictim = new Int32Array(room);
  }

  get choiceCount(): number {
    return this.choiceStart[this.flexibleCount];
  }

  fail(deadLinks: readonly number[]): void {
    const { standingLoad, fixedLoad, victimOf, victimTunnel } = this;
    const { tunnelFlow, tunnelStart, flowRate, links, loadMbps } = this.index;
    this.deadLinks = deadLinks;
    this.victimCount = 0;
    this.flexibleCount = 0;
    standingLoad.set(loadMbps);
    for (const link of deadLinks) this.breakTunnelsOn(link);

    const weightedCount = this.victimCount;
    for (let victim = 0; victim < weightedCount; victim++) {
      const flow = tunnelFlow[victimTunnel[victim]];
      const isFlexible = tunnelStart[flow + 1] - tunnelStart[flow] > 1 && flowRate[flow] > 0;
      if (isFlexible && this.victimChoice[victim] === NONE) this.addFlexibleFlow(flow);
    }
    for (let victim = 0; victim < this.victimCount; victim++) victimOf[victimTunnel[victim]] = NONE;

    fixedLoad.set(standingLoad);
    for (let choice = 0, count = this.choiceCount; choice < count; choice++)
      for (let hop = this.choiceLinkStart[choice]; hop < this.choiceLinkEnd[choice]; hop++)
        fixedLoad[links[hop]] -= this.choiceRate[choice];

    // Subtraction leaves rounding dust on a link that is now empty.
    for (let link = 0; link < loadMbps.length; link++) {
      const dust = loadMbps[link] * DUST;
      if (standingLoad[link] < dust) standingLoad[link] = 0;
      if (fixedLoad[link] < dust) fixedLoad[link] = 0;
    }
  }

  private breakTunnelsOn(deadLink: number): void {
    const { crossingStart, crossingTunnel, tunnelFlow, tunnelWeight, flowRate, linkStart, links } = this.index;
    const { standingLoad } = this;
    for (let crossing = crossingStart[deadLink]; crossing < crossingStart[deadLink + 1]; crossing++) {
      const tunnel = crossingTunnel[crossing];
      const rate = flowRate[tunnelFlow[tunnel]] * tunnelWeight[tunnel];
      for (let hop = linkStart[tunnel + 1] - 1; links[hop] !== deadLink; hop--) standingLoad[links[hop]] -= rate;
      this.addVictim(tunnel, deadLink, rate);
    }
    standingLoad[deadLink] = 0;
  }

  private addVictim(tunnel: number, deadLink: number, rate: number): void {
    const victim = this.victimCount++;
    this.victimTunnel[victim] = tunnel;
    this.victimLink[victim] = deadLink;
    this.victimRate[victim] = rate;
    this.victimChoice[victim] = NONE;
    this.victimOf[tunnel] = victim;
  }

  private addFlexibleFlow(flow: number): void {
    const { tunnelStart, tunnelWeight, flowRate, linkStart, links } = this.index;
    const [oneWay, otherWay = NONE] = this.deadLinks;
    let choice = this.choiceCount;
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++, choice++) {
      let end = linkStart[tunnel];
      while (end < linkStart[tunnel + 1] && links[end] !== oneWay && links[end] !== otherWay) end++;
      const isBroken = end < linkStart[tunnel + 1];
      if (isBroken && this.victimOf[tunnel] === NONE) this.addVictim(tunnel, links[end], 0);
      if (isBroken) this.victimChoice[this.victimOf[tunnel]] = choice;
      this.choiceVictim[choice] = this.victimOf[tunnel];
      this.choiceLinkStart[choice] = linkStart[tunnel];
      this.choiceLinkEnd[choice] = end;
      this.choiceRate[choice] = flowRate[flow] * tunnelWeight[tunnel];
    }
    this.flexibleFlow[this.flexibleCount++] = flow;
    this.choiceStart[this.flexibleCount] = choice;
  }
}

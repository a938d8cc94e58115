import { peakOf, type Down, type FlowTable } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { indexTable, type BaselineIndex } from "@sentinel/te";
import type { Figures } from "./model.ts";

/** Less than this share of a link's baseline load is rounding, not traffic. */
const DUST = 1e-12;

/** What a scheme does about a failure, as far as first backups and new weights go. */
export interface Response {
  /** The flows that are moved although they are not affected. */
  readonly otherFlows?: readonly number[];
  /** A flow's new weights, or undefined if it keeps the baseline's. `breaks` has a hop for each tunnel, or -1. */
  weightsOf?(flow: number, breaks: Int32Array): ArrayLike<number> | undefined;
  backupOf?(tunnel: number): readonly number[] | undefined;
}

export interface Loads extends Figures {
  readonly loadMbps: Float64Array;
}

/** The loads after a failure, straight from a table of flows. A large report needs them for thousands of states. */
export class TableLoads {
  readonly index: BaselineIndex;
  readonly capacityMbps: Float64Array;
  readonly #isDead: Uint8Array;
  readonly #breaks: Int32Array;

  constructor(network: Network, flows: FlowTable) {
    this.index = indexTable({ network, flows });
    this.capacityMbps = Float64Array.from(network.links, (link) => link.capacityMbps);
    this.#isDead = new Uint8Array(network.links.length);
    const { tunnelStart } = flows;
    this.#breaks = new Int32Array(
      tunnelStart.reduce((most, end, at) => Math.max(most, end - tunnelStart[at && at - 1]), 0),
    );
  }

  /** The flows with a weighted tunnel on one of the links that are down, and any `others`, in order. */
  affectedBy({ links }: Down, others: readonly number[] = []): Int32Array {
    const { crossingStart, crossingFlow } = this.index;
    const lists = [others, ...links.map((link) => crossingFlow.subarray(crossingStart[link], crossingStart[link + 1]))];
    const all = new Int32Array(lists.reduce((size, { length }) => size + length, 0));
    lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
    all.sort();
    let count = 0;
    for (let at = 0; at < all.length; at++) if (at === 0 || all[at] !== all[at - 1]) all[count++] = all[at];
    return all.subarray(0, count);
  }

  after(down: Down, response: Response): Loads {
    const baselineMbps = this.index.loadMbps;
    const loadMbps = baselineMbps.slice();
    let lostMbps = 0;
    for (const link of down.links) this.#isDead[link] = 1;
    for (const flow of this.affectedBy(down, response.otherFlows)) lostMbps += this.#move(flow, response, loadMbps);
    for (const link of down.links) this.#isDead[link] = 0;
    for (let link = 0; link < loadMbps.length; link++)
      if (!(loadMbps[link] > baselineMbps[link] * DUST)) loadMbps[link] = 0;
    const { maxUtilization, peakLink } = peakOf(loadMbps, this.capacityMbps);
    return { peak: maxUtilization, peakLink, lostMbps, loadMbps };
  }

  /** Returns what the flow loses. */
  #move(flow: number, response: Response, loadMbps: Float64Array): number {
    const { tunnelStart, tunnelWeight, flowRate, linkStart, links } = this.index;
    const [breaks, isDead, first, count] = [
      this.#breaks,
      this.#isDead,
      tunnelStart[flow],
      tunnelStart[flow + 1] - tunnelStart[flow],
    ];
    for (let ordinal = 0; ordinal < count; ordinal++) {
      let hop = linkStart[first + ordinal];
      while (hop < linkStart[first + ordinal + 1] && isDead[links[hop]] === 0) hop++;
      breaks[ordinal] = hop < linkStart[first + ordinal + 1] ? hop : -1;
    }

    const weights = response.weightsOf?.(flow, breaks);
    let lostMbps = 0;
    for (let ordinal = 0, tunnel = first; ordinal < count; ordinal++, tunnel++) {
      const before = flowRate[flow] * tunnelWeight[tunnel];
      const now = weights ? flowRate[flow] * weights[ordinal] : before;
      if (before === 0 && now === 0) continue;
      const [cut, end] = [breaks[ordinal], linkStart[tunnel + 1]];
      for (let hop = linkStart[tunnel]; hop < end; hop++)
        loadMbps[links[hop]] += cut < 0 || hop < cut ? now - before : -before;
      if (cut < 0) continue;
      const backup = response.backupOf?.(tunnel);
      if (backup) for (const link of backup) loadMbps[link] += now;
      else lostMbps += now;
    }
    return lostMbps;
  }
}

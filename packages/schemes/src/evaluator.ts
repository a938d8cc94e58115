import { baselineLoads, peakOf, sum, circuitNamesOf, Reachability, type Down, type Peak } from "@sentinel/model";
import type { Flow, Network } from "@sentinel/proto";
import { Graph } from "@sentinel/te";

/** Less than this share of a flow or a link's load is rounding, not traffic. */
const DUST = 1e-6;

/** Part of a flow's traffic, and the links that it follows from the ingress. */
export interface Strand {
  /** A position among the flows. */
  readonly flow: number;
  readonly links: readonly number[];
  readonly rateMbps: number;
}

export interface Verdict extends Peak {
  /** By link. */
  readonly loadMbps: Float64Array;
  /** Admitted traffic that does not reach its egress. */
  readonly lostMbps: number;
  /** Load above capacity, summed over the links. */
  readonly overloadMbps: number;
}

/** A flow with no path is not admitted. */
export const admittedMbps = (flows: readonly Flow[]): number =>
  sum(flows.map(({ rateMbps, tunnels }) => (tunnels.length > 0 ? rateMbps : 0)));

/** The one judge of every scheme. It takes no figure on trust: it follows the traffic itself. */
export class Evaluator {
  readonly network: Network;
  readonly flows: readonly Flow[];
  readonly graph: Graph;
  readonly #baselineMbps: Float64Array;
  readonly #flowsOn = new Map<string, number[]>();
  /** By flow: the positions of its two switches. */
  readonly #ingress: Int32Array;
  readonly #egress: Int32Array;
  /** By flow, while a state is judged: what has yet to arrive. NaN for a flow that follows its baseline. */
  readonly #undeliveredMbps: Float64Array;
  #reachability: Reachability | undefined;

  constructor(network: Network, flows: readonly Flow[]) {
    this.network = network;
    this.flows = flows;
    this.graph = new Graph(network);
    this.#baselineMbps = baselineLoads(network, flows);
    this.#ingress = new Int32Array(flows.map(({ ingress }) => this.graph.switchNamed(ingress)));
    this.#egress = new Int32Array(flows.map(({ egress }) => this.graph.switchNamed(egress)));
    this.#undeliveredMbps = new Float64Array(flows.length).fill(NaN);
    const byLink = network.links.map(({ circuit }) => {
      const crossing = this.#flowsOn.get(circuit) ?? [];
      this.#flowsOn.set(circuit, crossing);
      return crossing;
    });
    flows.forEach(({ tunnels }, flow) => {
      for (const { links, weight } of tunnels)
        if (weight > 0) for (const link of links) if (byLink[link].at(-1) !== flow) byLink[link].push(flow);
    });
  }

  /** The flows with a weighted tunnel on one of the links that are down, in order. */
  affectedBy(down: Down): readonly number[] {
    const byCircuit = circuitNamesOf(this.network, down).map((circuit) => this.#flowsOn.get(circuit) ?? []);
    return byCircuit.length === 1 ? byCircuit[0] : [...new Set(byCircuit.flat())].sort((a, b) => a - b);
  }

  /** The traffic of the flows that have no path left. */
  cutOffMbps(down: Down): number {
    const hasPath = (this.#reachability ??= new Reachability(this.network)).without(down.links);
    return sum(
      this.affectedBy(down).map((flow) =>
        hasPath(this.#ingress[flow], this.#egress[flow]) ? 0 : this.flows[flow].rateMbps,
      ),
    );
  }

  /** The baseline load of all other flows. */
  loadWithout(flows: Iterable<number>): Float64Array {
    const loadMbps = this.#baselineMbps.slice();
    for (const flow of flows) {
      const { rateMbps, tunnels } = this.flows[flow];
      for (const { links, weight } of tunnels)
        if (weight > 0) for (const link of links) loadMbps[link] -= rateMbps * weight;
    }
    for (let link = 0; link < loadMbps.length; link++)
      if (!(loadMbps[link] > this.#baselineMbps[link] * 1e-12)) loadMbps[link] = 0;
    return loadMbps;
  }

  baseline(): Verdict {
    return this.#verdict(this.#baselineMbps, 0);
  }

  /**
   * A flow that has strands follows them, and any other its baseline. What an affected flow does not get to its egress
   * on live links is lost, so a scheme cannot lower its peak by dropping traffic unseen.
   */
  judge(down: Down, strands: readonly Strand[]): Verdict {
    const { from, to } = this.graph;
    const undeliveredMbps = this.#undeliveredMbps;
    const moved: number[] = [];
    const move = (flow: number): void => {
      if (Number.isNaN(undeliveredMbps[flow])) moved.push(flow);
      undeliveredMbps[flow] = this.flows[flow].rateMbps;
    };
    for (const flow of this.affectedBy(down)) move(flow);
    for (const { flow } of strands) move(flow);
    const loadMbps = this.loadWithout(moved);

    const isDead = new Uint8Array(loadMbps.length);
    for (const link of down.links) isDead[link] = 1;
    for (const { flow, links, rateMbps } of strands) {
      let at = this.#ingress[flow];
      for (const link of links) {
        if (from[link] !== at || isDead[link] === 1) break;
        loadMbps[link] += rateMbps;
        at = to[link];
      }
      if (at === this.#egress[flow]) undeliveredMbps[flow] -= rateMbps;
    }

    let lostMbps = 0;
    for (const flow of moved) {
      if (undeliveredMbps[flow] > this.flows[flow].rateMbps * DUST) lostMbps += undeliveredMbps[flow];
      undeliveredMbps[flow] = NaN;
    }
    return this.#verdict(loadMbps, lostMbps);
  }

  #verdict(loadMbps: Float64Array, lostMbps: number): Verdict {
    const { capacityMbps } = this.graph;
    let overloadMbps = 0;
    for (let link = 0; link < loadMbps.length; link++)
      if (loadMbps[link] > capacityMbps[link] * (1 + DUST)) overloadMbps += loadMbps[link] - capacityMbps[link];
    return { ...peakOf(loadMbps, this.graph.capacityMbps), loadMbps, lostMbps, overloadMbps };
  }
}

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
  #reachability: Reachability | undefined;

  constructor(network: Network, flows: readonly Flow[]) {
    this.network = network;
    this.flows = flows;
    this.graph = new Graph(network);
    this.#baselineMbps = baselineLoads(network, flows);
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
    const { graph, flows } = this;
    const hasPath = (this.#reachability ??= new Reachability(this.network)).without(down.links);
    const affected = this.affectedBy(down).map((flow) => flows[flow]);
    return sum(
      affected.map(({ ingress, egress, rateMbps }) =>
        hasPath(graph.switchNamed(ingress), graph.switchNamed(egress)) ? 0 : rateMbps,
      ),
    );
  }

  /** The baseline load of all other flows. */
  loadWithout(flows: Iterable<number>): Float64Array {
    const loadMbps = this.#baselineMbps.slice();
    for (const flow of flows) {
      const { rateMbps, tunnels } = this.flows[flow];
      for (const { links, weight } of tunnels) for (const link of links) loadMbps[link] -= rateMbps * weight;
    }
    return loadMbps.map((load, link) => (load > this.#baselineMbps[link] * 1e-12 ? load : 0));
  }

  baseline(): Verdict {
    return this.#verdict(this.#baselineMbps, 0);
  }

  /**
   * A flow that has strands follows them, and any other its baseline. What an affected flow does not get to its egress
   * on live links is lost, so a scheme cannot lower its peak by dropping traffic unseen.
   */
  judge(down: Down, strands: readonly Strand[]): Verdict {
    const { graph } = this;
    const dead = new Set(down.links);
    const undelivered = new Map<number, number>();
    for (const flow of this.affectedBy(down)) undelivered.set(flow, this.flows[flow].rateMbps);
    for (const { flow } of strands) undelivered.set(flow, this.flows[flow].rateMbps);
    const loadMbps = this.loadWithout(undelivered.keys());

    for (const { flow, links, rateMbps } of strands) {
      let at = graph.switchNamed(this.flows[flow].ingress);
      for (const link of links) {
        if (graph.from[link] !== at || dead.has(link)) break;
        loadMbps[link] += rateMbps;
        at = graph.to[link];
      }
      if (at === graph.switchNamed(this.flows[flow].egress))
        undelivered.set(flow, (undelivered.get(flow) ?? 0) - rateMbps);
    }

    let lostMbps = 0;
    for (const [flow, rateMbps] of undelivered) if (rateMbps > this.flows[flow].rateMbps * DUST) lostMbps += rateMbps;
    return this.#verdict(loadMbps, lostMbps);
  }

  #verdict(loadMbps: Float64Array, lostMbps: number): Verdict {
    const overloadMbps = this.graph.capacityMbps.reduce(
      (total, capacity, link) => total + (loadMbps[link] > capacity * (1 + DUST) ? loadMbps[link] - capacity : 0),
      0,
    );
    return { ...peakOf(loadMbps, this.graph.capacityMbps), loadMbps, lostMbps, overloadMbps };
  }
}

import { baselineLoads, circuitNamesOf, Judge, packFlows, sum } from "@sentinel/model";
import type { Detail, Down, Failed, Judgement, RouteVisitor } from "@sentinel/model";
import type { Flow, Network } from "@sentinel/proto";
import { Graph } from "@sentinel/te";

/** Less than this share of a flow, or of a link's capacity, is rounding, not traffic. */
const DUST = 1e-6;

/** Part of a flow's traffic, and the links that it follows from the ingress. */
export interface Strand {
  /** A position among the flows. */
  readonly flow: number;
  readonly links: readonly number[];
  readonly rateMbps: number;
}

/** A flow with no path is not admitted. */
export const admittedMbps = (flows: readonly Flow[]): number =>
  sum(flows.map(({ rateMbps, tunnels }) => (tunnels.length > 0 ? rateMbps : 0)));

/** Puts every scheme before the model's judge. It takes no figure on trust: it follows the traffic itself. */
export class Evaluator {
  readonly network: Network;
  readonly flows: readonly Flow[];
  readonly graph: Graph;
  readonly #baselineMbps: Float64Array;
  readonly #flowsOn = new Map<string, number[]>();
  /** By flow: the positions of its two switches. */
  readonly #ingress: Int32Array;
  readonly #egress: Int32Array;
  /** By flow, while a state is judged: what no strand has taken yet. NaN for a flow that follows its baseline. */
  readonly #unsentMbps: Float64Array;
  #judge: Judge | undefined;

  constructor(network: Network, flows: readonly Flow[]) {
    this.network = network;
    this.flows = flows;
    this.graph = new Graph(network);
    this.#baselineMbps = baselineLoads(network, flows);
    this.#ingress = new Int32Array(flows.map(({ ingress }) => this.graph.switchNamed(ingress)));
    this.#egress = new Int32Array(flows.map(({ egress }) => this.graph.switchNamed(egress)));
    this.#unsentMbps = new Float64Array(flows.length).fill(NaN);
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
  affectedBy(down: Pick<Down, "links">): readonly number[] {
    const byCircuit = circuitNamesOf(this.network, down).map((circuit) => this.#flowsOn.get(circuit) ?? []);
    return byCircuit.length === 1 ? byCircuit[0] : [...new Set(byCircuit.flat())].sort((a, b) => a - b);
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

  baseline(): Judgement {
    return this.judge({ links: [] }, []);
  }

  /**
   * A flow that has strands follows them, and any other its baseline. What an affected flow does not get to its egress
   * on live links is lost, so a scheme cannot lower its peak by dropping traffic unseen.
   */
  judge(failed: Failed, strands: readonly Strand[], detail?: Detail): Judgement {
    this.#judge ??= new Judge(this.network, packFlows(this.network, this.flows));
    return this.#judge.judge(failed, (visit) => this.#route(failed, strands, visit), detail);
  }

  /** The paper's measure: load above capacity, summed over the links. Traffic over two full links counts twice. */
  overloadMbps({ loadMbps }: Judgement): number {
    const { capacityMbps } = this.graph;
    return loadMbps.reduce(
      (total, mbps, link) => total + (mbps > capacityMbps[link] * (1 + DUST) ? mbps - capacityMbps[link] : 0),
      0,
    );
  }

  #route(failed: Failed, strands: readonly Strand[], visit: RouteVisitor): void {
    const { from, to } = this.graph;
    const unsentMbps = this.#unsentMbps;
    const moved: number[] = [];
    const move = (flow: number): void => {
      if (Number.isNaN(unsentMbps[flow])) moved.push(flow);
      unsentMbps[flow] = this.flows[flow].rateMbps;
    };
    for (const flow of this.affectedBy(failed)) move(flow);
    for (const { flow } of strands) move(flow);
    const shareOf = (flow: number, mbps: number): number => (mbps === 0 ? 0 : mbps / this.flows[flow].rateMbps);

    const isDead = new Uint8Array(from.length);
    for (const link of failed.links) isDead[link] = 1;
    for (const { flow, links, rateMbps } of strands) {
      let [at, length] = [this.#ingress[flow], 0];
      while (length < links.length && from[links[length]] === at && isDead[links[length]] === 0)
        at = to[links[length++]];
      visit(flow, shareOf(flow, rateMbps), links, length, at === this.#egress[flow]);
      unsentMbps[flow] -= rateMbps;
    }
    for (const flow of moved) {
      if (unsentMbps[flow] > this.flows[flow].rateMbps * DUST)
        visit(flow, shareOf(flow, unsentMbps[flow]), [], 0, false);
      unsentMbps[flow] = NaN;
    }
  }
}

// What the capacities must satisfy. Each cut says: X * sum(prices * capacities) >= traffic, for a peak of X.
import {
  casesOf,
  circuitNamesOf,
  exceeds,
  largest,
  linksOfCircuits,
  Reachability,
  risksOf,
  Walk,
  withoutCircuits,
  type Down,
} from "@sentinel/model";
import type { Demand, Network, WholePlan } from "@sentinel/proto";
import { Evaluator, strandsIn } from "@sentinel/schemes";
import { Graph, PathTree, proveShortfall, type CapacityProof } from "@sentinel/te";
import type { Catalogue, Purchase } from "./catalogue.ts";

/** The name of the state in which nothing has failed. No circuit or risk has an empty name. */
export const NO_FAILURE = "";
/** Links within this share of a case's peak are taken to form its bottleneck. */
const BOTTLENECK = 0.01;

export interface Cut {
  /** By position among the catalogue's links. */
  readonly prices: Float64Array;
  /** In Mbit/s times price. */
  readonly traffic: number;
  /** It holds only if all of these offers are bought, as without them some of its traffic would have no path. */
  readonly needs: readonly number[];
}

/** Finds cuts that hold for every routing, and so prove a bound on the cost. */
export class Prover {
  readonly #catalogue: Catalogue;
  readonly #demands: readonly Demand[];
  readonly #failures: ReadonlyMap<string, Down>;
  readonly #reachability: Reachability;

  constructor(catalogue: Catalogue, demands: readonly Demand[]) {
    this.#catalogue = catalogue;
    this.#demands = demands;
    this.#failures = new Map([...catalogue.offers, ...risksOf(catalogue.network)].map((down) => [down.name, down]));
    this.#reachability = new Reachability(catalogue.network);
  }

  /** Those that a purchase breaks in the named case. Empty if some routing keeps the case under the limit. */
  cutsFor(name: string, purchase: Purchase, limit: number): Cut[] {
    const catalogue = this.#catalogue;
    const { network } = catalogue;
    const dead = this.#failures.get(name)?.links ?? [];
    const absent = linksOfCircuits(network, catalogue.absentFrom(purchase));
    // After a failure, backups and new weights can take a flow off its pins.
    const demands =
      dead.length === 0
        ? this.#demands
        : this.#demands.map((demand) => (demand.pinnedTunnels.length > 0 ? { ...demand, pinnedTunnels: [] } : demand));
    const left = withoutCircuits(
      catalogue.enlargedBy(purchase),
      demands,
      circuitNamesOf(network, { links: [...dead, ...absent] }),
    );
    const isGone = new Set([...dead, ...absent]);
    const survivors = [...network.links.keys()].filter((link) => !isGone.has(link));

    return proveShortfall(left.network, left.demands, limit).map((proof) => {
      const prices = new Float64Array(network.links.length);
      survivors.forEach((link, position) => (prices[link] = proof.prices[position]));
      this.#priceAbsent(
        prices,
        absent.filter((link) => !dead.includes(link)),
        left.network,
        proof,
      );
      return { prices, traffic: proof.leastCost, needs: this.#neededFor(dead, purchase) };
    });
  }

  /** A candidate that costs as much as the way round it makes no path cheaper, so the proof holds with it too. */
  #priceAbsent(prices: Float64Array, absent: readonly number[], left: Network, proof: CapacityProof): void {
    if (absent.length === 0) return;
    const graph = new Graph(left);
    const tree = new PathTree(graph);
    const beyondAnyPath = proof.prices.reduce((total, price) => total + price, 0);
    for (const link of absent) {
      const { from, to } = this.#catalogue.network.links[link];
      tree.grow(graph.switchNamed(from), proof.prices);
      prices[link] = Math.min(beyondAnyPath, tree.distance[graph.switchNamed(to)]);
    }
  }

  #neededFor(dead: readonly number[], purchase: Purchase): number[] {
    const { offers, nothing, network } = this.#catalogue;
    const bought = [...offers.keys()].filter((offer) => purchase.isPresent[offer] && !nothing.isPresent[offer]);
    if (bought.length === 0) return [];
    const hasPath = this.#reachability.without([
      ...dead,
      ...linksOfCircuits(network, this.#catalogue.absentFrom(nothing)),
    ]);
    // A candidate gives new paths only if its ends do not reach each other without it.
    const joinsParts = (link: number): boolean =>
      !dead.includes(link) &&
      !hasPath(
        this.#reachability.positionOf(network.links[link].from),
        this.#reachability.positionOf(network.links[link].to),
      );
    return bought.filter((offer) => offers[offer].links.some(joinsParts));
  }
}

/** The settled peak of every case of a plan, and of its baseline. */
export const peaksOf = (plan: WholePlan): { name: string; peak: number }[] => [
  { name: NO_FAILURE, peak: plan.baseline.maxUtilization },
  ...casesOf(plan).map(({ name, settled }) => ({ name, peak: settled.maxUtilization })),
];

export const worstPeakOf = (plan: WholePlan): number => largest(peaksOf(plan).map(({ peak }) => peak));

/** Returns a function that gives the settled load on each link of a plan, in the case of a name. */
export function settledLoads(plan: WholePlan): (name: string) => Float64Array {
  const evaluator = new Evaluator(plan.network, plan.flows);
  const cases = new Map(casesOf(plan).map((failure) => [failure.name, failure]));
  return (name) => {
    const failure = cases.get(name);
    return (
      failure
        ? evaluator.judge(failure, strandsIn(evaluator, failure, Walk.through(plan, failure, failure)))
        : evaluator.baseline()
    ).loadMbps;
  };
}

/**
 * For each case of a plan that is above the limit: its bottleneck must be wide enough for what the plan puts on it, and
 * for the share `margin` more. Other routes might need less, so these cuts prove nothing.
 */
export function bottleneckCuts(
  catalogue: Catalogue,
  purchase: Purchase,
  plan: WholePlan,
  limit: number,
  margin: number,
): Cut[] {
  const absent = new Set(catalogue.absentFrom(purchase));
  const positions = [...catalogue.network.links.keys()].filter(
    (link) => !absent.has(catalogue.network.links[link].circuit),
  );
  const loadsIn = settledLoads(plan);
  return peaksOf(plan)
    .filter(({ peak }) => exceeds(peak, limit))
    .map(({ name, peak }) => {
      const prices = new Float64Array(catalogue.network.links.length);
      let traffic = 0;
      loadsIn(name).forEach((loadMbps, link) => {
        if (loadMbps <= Math.max(limit, peak * (1 - BOTTLENECK)) * plan.network.links[link].capacityMbps) return;
        prices[positions[link]] = 1;
        traffic += loadMbps * (1 + margin);
      });
      return { prices, traffic, needs: [] };
    });
}

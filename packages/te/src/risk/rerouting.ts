import type { CasePath, Reroute, Reweight } from "@sentinel/proto";
import { SLIVER } from "../baseline/merge-splits.ts";
import { lowerPeak } from "../engine/descent.ts";
import { FIRM_SHARPNESS } from "../engine/link-prices.ts";
import type { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { Freedom, FreeRouting } from "./free-routing.ts";
import type { RiskWalk } from "./risk-walk.ts";

/** Putting one flow back can make room to put back another, so all are tried this many times at most. */
const MOST_PASSES = 3;

/** The first sharpness. Softer prices would move flows on links that are far from the peak. */
const SOFTEST = 16;
const EFFORT = { heat: 1 / 16, excess: 1, sweepsPerSharpness: 6, sharpest: 2048 } as const;
/** A gap still wider than this many times the one sought means that the bottleneck is not a cut, but a mesh. */
const MESH_GAPS = 4;
/** How many sweeps lessen overload under the peak. */
const OVERLOAD_SWEEPS = 3;

/** Which flows may move, from where, and how. */
export interface Scope {
  readonly flows: readonly number[];
  readonly freedomOf: (flow: number) => Freedom;
  /**
   * Given for a circuit: the new weights of its case, which the flows then start from. Such a case can use spare
   * tunnels, and leaves lost traffic as it is. The case of a risk uses no spares, and finds lost traffic a path.
   */
  readonly reweights?: readonly Reweight[];
}

export interface Rerouted {
  /** The flows that differ from the start. */
  readonly reroutes: Reroute[];
  readonly loadMbps: Float64Array;
}

/**
 * Lowers the peak of one settled state by moving as few flows as will do.
 *
 * The constructor takes the flows from their tunnels and backups into a `FreeRouting`, where a flow is known by its
 * position in the scope. `run` lowers the peak, puts back every flow whose move neither the peak nor overload needs,
 * since each move costs rules, and describes the rest in the plan's terms.
 */
export class Rerouting {
  private readonly index: BaselineIndex;
  private readonly walk: RiskWalk;
  private readonly routing: FreeRouting;
  private readonly flows: readonly number[];
  private readonly isCircuit: boolean;
  private readonly startWeights: ReadonlyMap<number, readonly number[]>;
  /** The flows that lose traffic at the start. */
  private readonly lossy = new Set<number>();

  /** The walk must have the case's links down, and the routing must be empty. */
  constructor(index: BaselineIndex, walk: RiskWalk, routing: FreeRouting, { flows, freedomOf, reweights }: Scope) {
    this.index = index;
    this.walk = walk;
    this.routing = routing;
    this.flows = flows;
    this.isCircuit = reweights !== undefined;
    this.startWeights = new Map(reweights?.map(({ flow, weights }) => [flow, weights]));
    flows.forEach((flow, owner) => {
      const ingress = walk.ingressOf(flow);
      routing.addFlow(ingress, index.flowEgress[flow], freedomOf(flow));
      this.eachTunnel(owner, (arrives, weight) => {
        const rate = index.flowRate[flow] * weight;
        if (!arrives) this.lossy.add(owner);
        if (arrives || this.isCircuit) routing.addRoute(owner, walk.route, walk.routeLength, rate);
        else routing.addShortest(owner, rate);
      });
      if (this.isCircuit && this.lossy.has(owner)) routing.confine(owner);
    });
  }

  /** `bound` must hold for this scope. It is raised until it proves the peak to within the share `gap`, if it can. */
  run(bound: LowerBound, gap: number): Rerouted {
    const { routing } = this;
    const { prices } = routing;
    const effort = { ...EFFORT, gap };
    // Often the fullest link is one that its traffic cannot leave, and proving that saves the search.
    prices.reprice(prices.peak(), FIRM_SHARPNESS, 1);
    bound.raise(routing, prices, prices.peak(), gap);
    if (!bound.proves(prices.peak(), gap)) lowerPeak(routing, bound, effort, SOFTEST);
    if (!bound.proves(prices.peak(), MESH_GAPS * gap)) {
      levelByMultipliers(routing, bound, 2 * gap);
      lowerPeak(routing, bound, effort, FIRM_SHARPNESS);
    }
    for (let sweep = 0; sweep < OVERLOAD_SWEEPS && prices.peak() > 1; sweep++) {
      prices.holdPeak();
      routing.sweep();
    }
    return this.finish(Math.max(prices.peak(), bound.value * (1 + gap)));
  }

  /** Undoes and simplifies moves as far as no link passes the utilisation `ceiling`, and describes the rest. */
  private finish(ceiling: number): Rerouted {
    const { rate, prices } = this.routing;
    let moved = [...this.flows.keys()].filter((owner) => this.hasMoved(owner)).sort((a, b) => rate[a] - rate[b]);
    for (let pass = 0, before = Infinity; pass < MOST_PASSES && moved.length < before; pass++) {
      before = moved.length;
      moved = moved.filter((owner) => !this.putBack(owner, ceiling));
    }
    prices.holdPeak();
    for (const owner of moved) this.mergePaths(owner, ceiling);

    const reroutes = moved.sort((a, b) => a - b).map((owner) => this.describe(owner));
    // Moves leave rounding behind on the links that they have emptied.
    const dust = rate.reduce((most, each) => Math.max(most, each), 0) * 1e-12;
    return { reroutes, loadMbps: prices.load.map((load) => (load > dust ? load : 0)) };
  }

  /** Follows each tunnel that a flow uses at the start or may come to use, so that `visit` finds its route in the walk. */
  private eachTunnel(owner: number, visit: (arrives: boolean, weight: number, ordinal: number) => void): void {
    const { tunnelStart, tunnelWeight } = this.index;
    const flow = this.flows[owner];
    const weights = this.startWeights.get(flow);
    for (let tunnel = tunnelStart[flow], ordinal = 0; tunnel < tunnelStart[flow + 1]; tunnel++, ordinal++) {
      const weight = weights?.[ordinal] ?? tunnelWeight[tunnel];
      if (weight === 0 && !this.isCircuit) continue;
      const arrives = this.walk.followTunnel(tunnel);
      if (weight > 0 || arrives) visit(arrives, weight, ordinal);
    }
  }

  /** A flow with several routes counts as moved. If it has not, putting it back changes nothing, and so succeeds. */
  private hasMoved(owner: number): boolean {
    const { paths } = this.routing.routes;
    const { walk } = this;
    if (this.lossy.has(owner) || paths.next[paths.first[owner]] !== NONE) return true;
    let differs = false;
    this.eachTunnel(
      owner,
      (_, weight) => (differs ||= weight > 0 && paths.find(owner, walk.route, 0, walk.routeLength) === NONE),
    );
    return differs;
  }

  /** Only the loads are put back: the flow's paths are not read again. */
  private putBack(owner: number, ceiling: number): boolean {
    if (this.lossy.has(owner) && !this.isCircuit) return false;
    const { routes, prices, rate } = this.routing;
    const { paths, move } = routes;
    const { walk } = this;
    move.clear();
    for (const path of paths.pathsOf(owner))
      move.add(paths.links, paths.start[path], paths.end[path], -paths.rate[path]);
    this.eachTunnel(owner, (_, weight) => move.add(walk.route, 0, walk.routeLength, rate[owner] * weight));
    if (!move.isHarmless(prices, 1, ceiling * (1 + 1e-9))) return false;
    move.apply(prices, 1);
    return true;
  }

  /** Merges the smallest path into another while that does no harm, or a switch could not split so finely or so often. */
  private mergePaths(owner: number, ceiling: number): void {
    const { routes, prices, rate } = this.routing;
    const { paths, move } = routes;
    const { tunnelStart, settings } = this.index;
    const flow = this.flows[owner];
    const mostPaths = Math.max(settings.maxTunnels, tunnelStart[flow + 1] - tunnelStart[flow]);
    for (let present = paths.pathsOf(owner); present.length > 1; present = paths.pathsOf(owner)) {
      const [smallest, ...others] = present.sort((a, b) => paths.rate[a] - paths.rate[b]);
      const amount = paths.rate[smallest];
      const hosts = others.map((path) => {
        routes.compare(smallest, path);
        return { path, isHarmless: move.isHarmless(prices, amount, ceiling), cost: move.costOfMoving(prices, amount) };
      });
      const [best] = hosts.sort((a, b) => +b.isHarmless - +a.isHarmless || a.cost - b.cost);
      if (!best.isHarmless && amount >= rate[owner] * SLIVER && present.length <= mostPaths) return;
      routes.merge(owner, smallest, best.path);
    }
  }

  /** A route that one of the flow's tunnels takes anyway becomes weight on that tunnel, whose labels exist. */
  private describe(owner: number): Reroute {
    const { paths } = this.routing.routes;
    const { walk, index } = this;
    const flow = this.flows[owner];
    const total = this.routing.rate[owner];
    const shares = new Map(paths.pathsOf(owner).map((path) => [path, total > 0 ? paths.rate[path] / total : 1]));
    const weights = new Array<number>(index.tunnelStart[flow + 1] - index.tunnelStart[flow]).fill(0);
    this.eachTunnel(owner, (arrives, _, ordinal) => {
      const path = arrives || this.isCircuit ? paths.find(owner, walk.route, 0, walk.routeLength) : NONE;
      weights[ordinal] = shares.get(path) ?? 0;
      shares.delete(path);
    });
    return {
      flow,
      weights,
      paths: [...shares].map(([path, weight]): CasePath => ({ links: paths.linksOf(path), weight })),
    };
  }
}

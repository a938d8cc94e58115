import type { CasePath, Reroute } from "@sentinel/proto";
import { SLIVER } from "../baseline/merge-splits.ts";
import { NONE } from "../engine/path-tree.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { FreeRouting } from "./free-routing.ts";
import type { RiskWalk } from "./risk-walk.ts";

/** Putting one flow back can make room to put back another, so all are tried this many times at most. */
const MOST_PASSES = 3;

/**
 * Takes the flows of a risk from their tunnels into a `FreeRouting`, and after the search back into the plan's terms.
 * In between, a flow is known by its position in `flows`.
 */
export class Rerouting {
  private readonly index: BaselineIndex;
  private readonly walk: RiskWalk;
  private readonly routing: FreeRouting;
  private readonly flows: readonly number[];
  /** The flows that lose traffic on their tunnels and backups, and so cannot be put back. */
  private readonly mustMove = new Set<number>();

  /** Starts each flow on its transient routes. What those lose starts on a shortest path. */
  constructor(index: BaselineIndex, walk: RiskWalk, routing: FreeRouting, flows: readonly number[]) {
    this.index = index;
    this.walk = walk;
    this.routing = routing;
    this.flows = flows;
    for (const flow of flows) {
      const owner = routing.addFlow(walk.ingressOf(flow), index.flowEgress[flow]);
      this.eachTunnel(owner, (arrives, weight) => {
        const rate = index.flowRate[flow] * weight;
        if (arrives) routing.addRoute(owner, walk.route, walk.routeLength, rate);
        else {
          this.mustMove.add(owner);
          routing.addShortest(owner, rate);
        }
      });
    }
  }

  /** Undoes and simplifies moves as far as no link passes the utilisation `ceiling`, and describes the rest. */
  finish(ceiling: number): { reroutes: Reroute[]; loadMbps: Float64Array } {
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
    return {
      reroutes,
      loadMbps: prices.load.map((load, link) =>
        load - this.walk.background[link] > dust ? load : this.walk.background[link],
      ),
    };
  }

  /** Follows each weighted tunnel of a flow, so that `visit` finds its transient route in the walk. */
  private eachTunnel(owner: number, visit: (arrives: boolean, weight: number, ordinal: number) => void): void {
    const { tunnelStart, tunnelWeight } = this.index;
    const first = tunnelStart[this.flows[owner]];
    for (let tunnel = first; tunnel < tunnelStart[this.flows[owner] + 1]; tunnel++)
      if (tunnelWeight[tunnel] > 0) visit(this.walk.followTunnel(tunnel), tunnelWeight[tunnel], tunnel - first);
  }

  /** A flow with several routes counts as moved. If it has not, putting it back changes nothing, and so succeeds. */
  private hasMoved(owner: number): boolean {
    const { paths } = this.routing.routes;
    const { walk } = this;
    if (this.mustMove.has(owner) || paths.next[paths.first[owner]] !== NONE) return true;
    let differs = false;
    this.eachTunnel(owner, () => (differs ||= paths.find(owner, walk.route, 0, walk.routeLength) === NONE));
    return differs;
  }

  /** Only the loads are put back: the flow's paths are not read again. */
  private putBack(owner: number, ceiling: number): boolean {
    if (this.mustMove.has(owner)) return false;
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
      const path = arrives ? paths.find(owner, walk.route, 0, walk.routeLength) : NONE;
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

import type { Routing } from "../engine/descent.ts";
import { priceOfLoad, type LinkPrices } from "../engine/link-prices.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import type { AffectedFlows } from "./affected-flows.ts";
import type { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/**
 * The paper's program (2) in full: free weights, and each victim split over any detours. Large victims need it, since
 * whole backups leave a search stuck, and its prices too uneven to prove much.
 *
 * A sweep gives each victim's flow one more route: the victim's tunnel up to the break, and then the cheapest detour.
 * `round` must follow the sweeps, to give each victim one backup again.
 */
export class SplitBackups implements Routing {
  readonly prices: LinkPrices;
  private readonly index: BaselineIndex;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly flows: AffectedFlows;
  private readonly route: Int32Array;
  /** By route that a sweep has added. */
  private readonly victimOf = new Map<number, number>();

  constructor(
    index: BaselineIndex,
    graph: Graph,
    breakage: Breakage,
    detours: Detours,
    backups: Backups,
    flows: AffectedFlows,
  ) {
    this.prices = backups.settled;
    this.index = index;
    this.breakage = breakage;
    this.detours = detours;
    this.backups = backups;
    this.flows = flows;
    this.route = new Int32Array(2 * graph.switchCount);
  }

  sweep(): number {
    const { detours, flows, route } = this;
    const { paths } = flows.routing.routes;
    const { links, linkStart } = this.index;
    const { victimHop, victimTunnel } = this.breakage;
    for (let detour = 0; detour < detours.count; detour++) {
      const detourStart = detours
        .treeInTurn(detour, this.prices.cost)
        .writePath(detours.egress[detour], route, route.length);
      for (let victim = detours.firstVictim[detour]; victim !== NONE; victim = detours.nextVictim[victim]) {
        if (flows.routeOf[victim] === NONE) continue;
        let start = detourStart;
        for (let hop = victimHop[victim] - 1; hop >= linkStart[victimTunnel[victim]]; hop--)
          route[--start] = links[hop];
        if (paths.find(flows.ownerOf[victim], route, start, route.length) !== NONE) continue;
        this.victimOf.set(paths.add(flows.ownerOf[victim], route, start, route.length), victim);
      }
    }
    return flows.routing.sweep();
  }

  /** The dual of program (2): the least that all traffic can cost on its present tunnels, with any detours. */
  leastCost(linkPrices: Float64Array): number {
    const { breakage, detours } = this;
    const { routing, routeOf } = this.flows;
    const { paths } = routing.routes;
    const { links, linkStart } = this.index;
    const cost = new Float64Array(paths.pathLimit).fill(NaN);
    detours.priceAll(linkPrices);
    for (let victim = 0; victim < breakage.victimCount; victim++) {
      const detour = detours.detourOf[victim];
      if (routeOf[victim] === NONE || detour === NONE) continue;
      let sum = detours.leastPrice[detour];
      for (let hop = linkStart[breakage.victimTunnel[victim]]; hop < breakage.victimHop[victim]; hop++)
        sum += linkPrices[links[hop]];
      cost[routeOf[victim]] = sum;
    }

    let sum = priceOfLoad(routing.background, linkPrices);
    for (let owner = 0; owner < routing.count; owner++) {
      let least = Infinity;
      for (let path = paths.first[owner]; path !== NONE; path = paths.next[path])
        least = Math.min(least, Number.isNaN(cost[path]) ? paths.costOf(path, linkPrices) : cost[path]);
      sum += routing.rate[owner] * least;
    }
    return sum;
  }

  /** Algorithm 3: each victim keeps its weight, and takes the detour that has most of it. */
  round(): void {
    const { breakage, detours, flows, victimOf } = this;
    const { routes, count } = flows.routing;
    const { paths } = routes;
    const added = Array.from({ length: count }, (_, owner) =>
      paths.pathsOf(owner).filter((path) => victimOf.has(path)),
    ).flat();
    const fullest = new Map<number, number>();
    for (const path of added) {
      const victim = victimOf.get(path) ?? NONE;
      if (paths.rate[path] > paths.rate[fullest.get(victim) ?? flows.routeOf[victim]]) fullest.set(victim, path);
    }
    const chosen = [...fullest].map(([victim, path]) => {
      const detourStart =
        paths.start[path] + breakage.victimHop[victim] - this.index.linkStart[breakage.victimTunnel[victim]];
      return [
        victim,
        detours.backups.paths.ensure(detours.detourOf[victim], paths.links, detourStart, paths.end[path]),
      ];
    });

    for (const path of added) {
      const victim = victimOf.get(path) ?? NONE;
      routes.merge(flows.ownerOf[victim], path, flows.routeOf[victim]);
      if (path < routes.keptBelow) paths.remove(flows.ownerOf[victim], path);
    }
    victimOf.clear();
    flows.showRates();
    for (const [victim, backup] of chosen) this.backups.assign(victim, backup);
    flows.takeBackups();
  }
}

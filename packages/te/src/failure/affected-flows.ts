import { sortLargestFirst } from "../engine/largest-first.ts";
import { NONE } from "../engine/path-tree.ts";
import type { Graph } from "../graph.ts";
import { CONFINED, FreeRouting } from "../settled/free-routing.ts";
import type { Backups } from "./backups.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import type { Breakage } from "./breakage.ts";
import type { Detours } from "./detours.ts";

/** A flow of this share of a dead link's load may be needed in full, so a case may use all of its room for spares. */
const LARGE_FLOW = 0.02;
/** Disjoint spares take a search for each flow, so only so many of a case's largest flows may have one. */
const MOST_DISJOINT_SPARES = 32;

/**
 * The settled state of a circuit's case: its affected flows in a `FreeRouting`, where a victim's route is its tunnel up
 * to the break and then its backup. New paths there become spare tunnels.
 *
 * Weights and backups are kept by two classes. `showRates` and `takeBackups` tell each what the other has changed.
 */
export class AffectedFlows {
  readonly routing: FreeRouting;
  /** Whether a large flow has several tunnels. Many cases need its room, so each should first try what it has. */
  hasLargeChoice = false;
  /** By victim: its own route in `routing`, or NONE if it may carry no traffic. */
  readonly routeOf: Int32Array;
  /** By victim that has a route: its flow in `routing`. */
  readonly ownerOf: Int32Array;
  /** By victim: the backup that its route has. */
  private readonly backupInRoute: Int32Array;
  private readonly index: BaselineIndex;
  private readonly graph: Graph;
  private readonly breakage: Breakage;
  private readonly detours: Detours;
  private readonly backups: Backups;
  private readonly route: Int32Array;
  private readonly order: Int32Array;
  private readonly rate: Float64Array;

  constructor(index: BaselineIndex, graph: Graph, breakage: Breakage, detours: Detours, backups: Backups) {
    this.index = index;
    this.graph = graph;
    this.breakage = breakage;
    this.detours = detours;
    this.backups = backups;
    this.routing = new FreeRouting(graph, backups.settled);
    this.routeOf = new Int32Array(backups.pathOf.length);
    this.ownerOf = new Int32Array(backups.pathOf.length);
    this.backupInRoute = new Int32Array(backups.pathOf.length);
    this.route = new Int32Array(2 * graph.switchCount);
    this.order = new Int32Array(breakage.flow.length);
    this.rate = new Float64Array(breakage.flow.length);
  }

  /** Starts from the baseline weights and the present backups, with the largest flow first. */
  start(): void {
    const { breakage, routing, order, rate } = this;
    const { flowRate, loadMbps, settings } = this.index;
    let count = 0;
    for (let affected = 0; affected < breakage.flowCount; affected++) {
      rate[affected] = flowRate[breakage.flow[affected]];
      if (rate[affected] > 0) order[count++] = affected;
    }
    sortLargestFirst(order, count, rate);

    const largeRate = LARGE_FLOW * Math.max(...breakage.deadLinks.map((link) => loadMbps[link]));
    this.routeOf.fill(NONE, 0, breakage.victimCount);
    routing.closeLinks = settings.disjointTunnels ? this.closeTunnels : undefined;
    routing.reset(count);
    this.hasLargeChoice = false;
    for (let owner = 0; owner < count; owner++) this.addFlow(order[owner], largeRate);
    routing.start();
    this.showRates();
  }

  showRates(): void {
    const { routeOf } = this;
    const { rate } = this.routing.routes.paths;
    const { settledRate } = this.backups;
    for (let victim = 0; victim < this.breakage.victimCount; victim++)
      settledRate[victim] = routeOf[victim] === NONE ? 0 : rate[routeOf[victim]];
  }

  takeBackups(): void {
    const { routeOf, backupInRoute } = this;
    const { pathOf } = this.backups;
    for (let victim = 0; victim < this.breakage.victimCount; victim++)
      if (routeOf[victim] !== NONE && backupInRoute[victim] !== pathOf[victim])
        this.routing.routes.paths.replace(
          routeOf[victim],
          this.route,
          this.writeRoute(this.breakage.victimTunnel[victim], victim),
        );
  }

  private readonly closeTunnels = (flow: number, cost: Float64Array): void => {
    const { links, linkStart, tunnelStart } = this.index;
    this.graph.closeCircuits(links.subarray(linkStart[tunnelStart[flow]], linkStart[tunnelStart[flow + 1]]), cost);
  };

  private addFlow(affected: number, largeRate: number): void {
    const { breakage, routing, route } = this;
    const { tunnelStart, tunnelWeight, flowRate, flowIngress, flowEgress } = this.index;
    const { pathOf, settled } = this.backups;
    const flow = breakage.flow[affected];
    let lostCount = 0;
    for (let victim = breakage.victimStart[affected]; victim < breakage.victimStart[affected + 1]; victim++)
      if (pathOf[victim] === NONE) lostCount++;
    this.hasLargeChoice ||= flowRate[flow] >= largeRate && tunnelStart[flow + 1] - tunnelStart[flow] > 1;
    const room = this.roomOf(affected, lostCount > 0 || flowRate[flow] >= largeRate);
    const arrives =
      lostCount < tunnelStart[flow + 1] - tunnelStart[flow] ||
      (this.graph.hasOneWayLinks && room > 0 && routing.hasPath(flow, flowIngress[flow], flowEgress[flow]));

    routing.addFlow(flow, flowIngress[flow], flowEgress[flow], flowRate[flow], arrives ? room : CONFINED);
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const victim = breakage.victimOf(affected, tunnel);
      const rate = flowRate[flow] * tunnelWeight[tunnel];
      const length = this.writeRoute(tunnel, victim);
      if (victim === NONE || pathOf[victim] !== NONE || !arrives) {
        const path = routing.addRoute(tunnel - tunnelStart[flow], route, length, rate);
        if (victim === NONE) continue;
        this.routeOf[victim] = path;
        this.ownerOf[victim] = routing.count - 1;
      } else if (rate > 0) {
        for (let hop = 0; hop < length; hop++) settled.load[route[hop]] -= rate;
        routing.addStranded(rate);
      }
    }
  }

  /**
   * How many spares the case may give a flow. Each circuit on a small flow's way gets a fair share of its room, so that
   * cases which are solved apart never ask for too many together.
   */
  private roomOf(affected: number, takesAll: boolean): number {
    const { tunnelStart, tunnelWeight, linkStart, flowPinned, settings } = this.index;
    const { breakage } = this;
    const flow = breakage.flow[affected];
    const room = Math.max(0, settings.maxTunnels - (tunnelStart[flow + 1] - tunnelStart[flow]));
    if (!settings.extraTunnels || flowPinned[flow] === 1) return 0;
    if (settings.disjointTunnels) return takesAll || this.routing.count < MOST_DISJOINT_SPARES ? Math.min(1, room) : 0;
    if (takesAll) return room;

    let hops = 0;
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
      if (tunnelWeight[tunnel] > 0) hops += linkStart[tunnel + 1] - linkStart[tunnel];
    const turn = (breakage.victimHop[breakage.victimStart[affected]] - linkStart[tunnelStart[flow]] + flow) % hops;
    return Math.floor((room + turn) / hops);
  }

  /** Writes the links that a tunnel loads into `route`, and returns how many they are. */
  private writeRoute(tunnel: number, victim: number): number {
    const { route } = this;
    const { linkStart, links } = this.index;
    const end = victim === NONE ? linkStart[tunnel + 1] : this.breakage.victimHop[victim];
    let length = 0;
    for (let hop = linkStart[tunnel]; hop < end; hop++) route[length++] = links[hop];
    if (victim === NONE) return length;

    const { paths } = this.detours.backups;
    const backup = (this.backupInRoute[victim] = this.backups.pathOf[victim]);
    if (backup !== NONE)
      for (let hop = paths.start[backup], stop = paths.end[backup]; hop < stop; hop++)
        route[length++] = paths.links[hop];
    return length;
  }
}

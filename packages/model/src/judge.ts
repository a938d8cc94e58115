import type { Network, Verdict } from "@sentinel/proto";
import { affectedFinder, crossingsOf, type AffectedFinder, type Crossings } from "./crossings.ts";
import { tableLoads, tunnelsOf, type FlowTable } from "./flow-table.ts";
import { usersOf, type LinkUsers } from "./link-users.ts";
import { DUST, peakOf, type Peak } from "./loads.ts";
import { Reachability, type HasPath } from "./reachability.ts";
import { NO_LOSS } from "./verdict.ts";
import type { Walk } from "./walk.ts";
import { isOverloaded } from "./wording.ts";

/** Takes one route of a flow: the first `length` of `links`, which may be overwritten afterwards. */
export type RouteVisitor = (
  flow: number,
  weight: number,
  links: ArrayLike<number>,
  length: number,
  arrives: boolean,
) => void;

/** What has failed. Each dead switch's links are among the links. */
export interface Failed {
  readonly links: readonly number[];
  readonly switches?: readonly string[];
}

/** The flows that fall short, and by position in that list what each loses. Flows that never had a path are not here. */
export interface Shortfalls {
  readonly flows: number[];
  /** At dead circuits. */
  readonly lostMbps: number[];
  readonly congestionMbps: number[];
}

/** On an overloaded network, to list the congested flows takes far longer than all else. */
export type Detail = "totals" | "flows";

export interface Judgement extends Peak, Verdict {
  /** `cutOffMbps` plus `avoidableMbps`. */
  readonly lostMbps: number;
  /** By link. */
  readonly loadMbps: Float64Array;
  /** Congestion is here only with the detail "flows". */
  readonly shortfalls: Shortfalls;
}

/**
 * Says what a state does to traffic. Every verdict comes from here. Beyond a pass over the links, a state costs only
 * the flows that leave their baseline and those on an overloaded link.
 */
export class Judge {
  readonly #flows: FlowTable;
  readonly #capacityMbps: Float64Array;
  readonly #baselineMbps: Float64Array;
  readonly #noPathMbps: number;
  readonly #reachability: Reachability;
  /** Made when first needed, since a plan that loses nothing has no state to walk. */
  #index: { readonly crossings: Crossings; readonly affectedBy: AffectedFinder } | undefined;
  /** By link, once it has been overloaded. */
  readonly #users: (LinkUsers | undefined)[] = [];
  /** By tunnel: the number of the last state in which it met an overloaded link. */
  #squeezedIn: Int32Array | undefined;
  /** By flow: the number of the last state in which its routes were seen. */
  readonly #seenIn: Int32Array;
  /** By flow: its position in the shortfalls, if it is there. */
  readonly #slotOf: Int32Array;
  #state = 0;
  #detail: Detail = "totals";
  #loadMbps: Float64Array;
  #shortfalls: Shortfalls = { flows: [], lostMbps: [], congestionMbps: [] };
  /** The routes that were given and arrive: for each its flow, its rate, its number of links and its links. */
  #routes = new Float64Array(1024);
  #routesEnd = 0;

  constructor(network: Network, flows: FlowTable) {
    const { flowRate, tunnelStart } = flows;
    this.#flows = flows;
    this.#capacityMbps = Float64Array.from(network.links, ({ capacityMbps }) => capacityMbps);
    this.#loadMbps = this.#baselineMbps = tableLoads(network, flows);
    this.#reachability = new Reachability(network);
    this.#seenIn = new Int32Array(flowRate.length);
    this.#slotOf = new Int32Array(flowRate.length);
    let noPathMbps = 0;
    for (let flow = 0; flow < flowRate.length; flow++)
      if (tunnelStart[flow] === tunnelStart[flow + 1]) noPathMbps += flowRate[flow];
    this.#noPathMbps = noPathMbps;
  }

  /** With nothing failed. */
  baseline(detail?: Detail): Judgement {
    return this.judge({ links: [] }, () => undefined, detail);
  }

  /** The state that a walk through the plan of these flows describes. */
  follow(failed: Failed, walk: Walk, detail?: Detail): Judgement {
    const route = (visit: RouteVisitor): void => {
      for (const flow of new Set([...this.#indexed().affectedBy(failed.links), ...walk.changedFlows]))
        for (const { weight, links, arrives } of walk.routesOf({ tunnels: tunnelsOf(this.#flows, flow) }, flow))
          visit(flow, weight, links, links.length, arrives);
    };
    return this.judge(failed, route, detail);
  }

  /** `route` must give all routes of every flow that leaves its baseline. */
  judge(failed: Failed, route: (visit: RouteVisitor) => void, detail: Detail = "totals"): Judgement {
    const loadMbps = (this.#loadMbps = this.#baselineMbps.slice());
    const shortfalls = (this.#shortfalls = { flows: [], lostMbps: [], congestionMbps: [] });
    this.#state++;
    this.#detail = detail;
    this.#routesEnd = 0;
    route(this.#take);

    for (let link = 0; link < loadMbps.length; link++)
      if (loadMbps[link] <= this.#baselineMbps[link] * DUST) loadMbps[link] = 0;
    const { maxUtilization, peakLink } = peakOf(loadMbps, this.#capacityMbps);
    const verdict = { ...NO_LOSS, noPathMbps: this.#noPathMbps };
    const addLoss = this.#lossAdder(failed);
    shortfalls.flows.forEach((flow, at) => addLoss(verdict, flow, shortfalls.lostMbps[at]));
    if (isOverloaded(maxUtilization)) verdict.congestionMbps = this.#congestionMbps();
    const lostMbps = verdict.cutOffMbps + verdict.avoidableMbps;
    return Object.assign(verdict, { maxUtilization, peakLink, lostMbps, loadMbps, shortfalls });
  }

  /** What no routing can save. It follows no route, and so is far quicker than a whole verdict. */
  unavoidable(failed: Failed): Verdict {
    const verdict = { ...NO_LOSS, noPathMbps: this.#noPathMbps };
    const addLoss = this.#lossAdder(failed);
    for (const flow of this.#indexed().affectedBy(failed.links)) addLoss(verdict, flow, this.#flows.flowRate[flow]);
    return { ...verdict, avoidableMbps: 0 };
  }

  /** The verdict of each flow that loses traffic in a state, those that never had a path included. */
  byFlow(failed: Failed, { flows, lostMbps, congestionMbps }: Shortfalls): Map<number, Verdict> {
    const { flowRate, tunnelStart } = this.#flows;
    const addLoss = this.#lossAdder(failed);
    const verdicts = new Map<number, Verdict>();
    flows.forEach((flow, at) => {
      const verdict = { ...NO_LOSS, congestionMbps: congestionMbps[at] };
      addLoss(verdict, flow, lostMbps[at]);
      if (flowRate[flow] > 0) verdicts.set(flow, verdict);
    });
    flowRate.forEach((noPathMbps, flow) => {
      if (noPathMbps > 0 && tunnelStart[flow] === tunnelStart[flow + 1]) verdicts.set(flow, { ...NO_LOSS, noPathMbps });
    });
    return verdicts;
  }

  #indexed(): { readonly crossings: Crossings; readonly affectedBy: AffectedFinder } {
    if (this.#index) return this.#index;
    const crossings = crossingsOf(this.#capacityMbps.length, this.#flows);
    return (this.#index = { crossings, affectedBy: affectedFinder(crossings, this.#seenIn.length) });
  }

  readonly #take: RouteVisitor = (flow, weight, links, length, arrives) => {
    if (this.#seenIn[flow] !== this.#state) this.#takeOffBaseline(flow);
    const rateMbps = this.#flows.flowRate[flow] * weight;
    const start = this.#routesEnd + 3;
    if (start + length > this.#routes.length) {
      const larger = new Float64Array(2 * (start + length));
      larger.set(this.#routes);
      this.#routes = larger;
    }
    const loadMbps = this.#loadMbps;
    const routes = this.#routes;
    for (let hop = 0; hop < length; hop++) {
      const link = links[hop];
      loadMbps[link] += rateMbps;
      routes[start + hop] = link;
    }
    if (!arrives) {
      this.#shortfalls.lostMbps[this.#slotFor(flow)] += rateMbps;
      return;
    }
    routes[start - 3] = flow;
    routes[start - 2] = rateMbps;
    routes[start - 1] = length;
    this.#routesEnd = start + length;
  };

  #takeOffBaseline(flow: number): void {
    const { flowRate, tunnelStart, tunnelWeight, linkStart, links } = this.#flows;
    const loadMbps = this.#loadMbps;
    this.#seenIn[flow] = this.#state;
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
      const rateMbps = flowRate[flow] * tunnelWeight[tunnel];
      if (rateMbps === 0) continue;
      for (let hop = linkStart[tunnel], end = linkStart[tunnel + 1]; hop < end; hop++) loadMbps[links[hop]] -= rateMbps;
    }
  }

  /** A route gets through as far as its fullest link allows, so traffic over two full links is not counted twice. */
  #congestionMbps(): number {
    const utilization = this.#loadMbps.map((mbps, link) => mbps / this.#capacityMbps[link]);
    const routes = this.#routes;
    let congestionMbps = 0;
    for (let at = 0; at < this.#routesEnd; at += 3 + routes[at + 2]) {
      let fullest = 0;
      for (let hop = at + 3, end = hop + routes[at + 2]; hop < end; hop++)
        fullest = Math.max(fullest, utilization[routes[hop]]);
      if (isOverloaded(fullest)) congestionMbps += this.#squeeze(routes[at], routes[at + 1], 1 - 1 / fullest);
    }
    const overloaded: number[] = [];
    for (let link = 0; link < utilization.length; link++) if (isOverloaded(utilization[link])) overloaded.push(link);
    // Fullest first, so that a tunnel is met at its own fullest link before any other.
    for (const link of overloaded.sort((a, b) => utilization[b] - utilization[a]))
      congestionMbps += this.#squeezeBaseline(link, 1 - 1 / utilization[link]);
    return congestionMbps;
  }

  /** What the link takes from the tunnels that keep to their baseline and have met no fuller link. */
  #squeezeBaseline(link: number, share: number): number {
    const { tunnels, flows, rateMbps } = (this.#users[link] ??= usersOf(link, this.#flows, this.#indexed().crossings));
    const squeezedIn = (this.#squeezedIn ??= new Int32Array(this.#flows.tunnelId.length));
    const seenIn = this.#seenIn;
    const state = this.#state;
    let congestionMbps = 0;
    for (let at = 0; at < tunnels.length; at++) {
      if (seenIn[flows[at]] === state || squeezedIn[tunnels[at]] === state) continue;
      squeezedIn[tunnels[at]] = state;
      congestionMbps += this.#squeeze(flows[at], rateMbps[at], share);
    }
    return congestionMbps;
  }

  #squeeze(flow: number, rateMbps: number, share: number): number {
    if (this.#detail === "flows") this.#shortfalls.congestionMbps[this.#slotFor(flow)] += rateMbps * share;
    return rateMbps * share;
  }

  #slotFor(flow: number): number {
    const { flows, lostMbps, congestionMbps } = this.#shortfalls;
    const slot = this.#slotOf[flow];
    if (slot < flows.length && flows[slot] === flow) return slot;
    lostMbps.push(0);
    congestionMbps.push(0);
    return (this.#slotOf[flow] = flows.push(flow) - 1);
  }

  /** Returns a function that counts what a flow loses at dead circuits under the right heading. */
  #lossAdder({ links, switches = [] }: Failed): (verdict: Verdict, flow: number, lostMbps: number) => void {
    const { flowIngress, flowEgress } = this.#flows;
    const dead = switches.map((name) => this.#reachability.positionOf(name));
    let hasPath: HasPath | undefined;
    return (verdict, flow, lostMbps) => {
      if (lostMbps === 0) return;
      hasPath ??= this.#reachability.without(links);
      if (hasPath(flowIngress[flow], flowEgress[flow])) verdict.avoidableMbps += lostMbps;
      else verdict.cutOffMbps += lostMbps;
      if (dead.includes(flowIngress[flow]) || dead.includes(flowEgress[flow])) verdict.deadSwitchMbps += lostMbps;
    };
  }
}

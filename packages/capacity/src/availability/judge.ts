import { baselineLoads, isOverloaded } from "@sentinel/model";
import type { Flow, Network } from "@sentinel/proto";
import type { RouteVisitor } from "@sentinel/te";

/** Gives all routes of every flow that leaves its baseline while these links are dead. */
export type Router = (dead: readonly number[], visit: RouteVisitor) => void;

/**
 * Finds the flows that one state does not deliver in full. Beyond one pass over the links, it touches only the flows
 * that move and those on an overloaded link.
 */
export class Judge {
  /** The flows that fall short in the last state judged. */
  readonly failing: number[] = [];
  /** By flow: what the failing ones lose. A route over overloaded links gets through as the fullest of them allows. */
  readonly lostMbps: Float64Array;
  readonly #flows: readonly Flow[];
  readonly #capacityMbps: Float64Array;
  readonly #baselineMbps: Float64Array;
  readonly #loadMbps: Float64Array;
  /** By link: the flows with a weighted tunnel on it. */
  readonly #flowsOn: number[][];
  /** By flow: the number of the last state in which it moved, was looked at, or fell short. */
  readonly #movedIn: Int32Array;
  readonly #seenIn: Int32Array;
  readonly #failedIn: Int32Array;
  /** The routes of the moved flows that arrive: for each its flow, its number of links and its links. */
  readonly #routes: number[] = [];
  readonly #routeRates: number[] = [];
  #state = 0;

  constructor(network: Network, flows: readonly Flow[]) {
    this.#flows = flows;
    this.#capacityMbps = Float64Array.from(network.links, ({ capacityMbps }) => capacityMbps);
    this.#baselineMbps = baselineLoads(network, flows);
    this.#loadMbps = this.#baselineMbps.slice();
    this.lostMbps = new Float64Array(flows.length);
    [this.#movedIn, this.#seenIn, this.#failedIn] = [0, 1, 2].map(() => new Int32Array(flows.length));
    this.#flowsOn = network.links.map(() => []);
    flows.forEach(({ tunnels }, flow) => {
      for (const link of new Set(tunnels.flatMap(({ links, weight }) => (weight > 0 ? links : []))))
        this.#flowsOn[link].push(flow);
    });
  }

  judge(dead: readonly number[], router: Router): void {
    this.#state++;
    this.failing.length = this.#routes.length = this.#routeRates.length = 0;
    this.#loadMbps.set(this.#baselineMbps);
    router(dead, this.#take);

    const overloaded: number[] = [];
    for (let link = 0; link < this.#loadMbps.length; link++)
      if (isOverloaded(this.#loadMbps[link] / this.#capacityMbps[link])) overloaded.push(link);
    if (overloaded.length === 0) return;

    const routes = this.#routes;
    for (let at = 0, route = 0; at < routes.length; at += 2 + routes[at + 1], route++)
      this.#squeeze(routes[at], this.#routeRates[route], routes, at + 2, at + 2 + routes[at + 1]);
    for (const link of overloaded)
      for (const flow of this.#flowsOn[link]) {
        if (this.#movedIn[flow] === this.#state || this.#seenIn[flow] === this.#state) continue;
        this.#seenIn[flow] = this.#state;
        const { rateMbps, tunnels } = this.#flows[flow];
        for (const { links, weight } of tunnels)
          if (weight > 0) this.#squeeze(flow, rateMbps * weight, links, 0, links.length);
      }
  }

  readonly #take: RouteVisitor = (flow, weight, links, length, arrives) => {
    const { rateMbps, tunnels } = this.#flows[flow];
    const loadMbps = this.#loadMbps;
    if (this.#movedIn[flow] !== this.#state) {
      this.#movedIn[flow] = this.#state;
      for (const tunnel of tunnels) for (const link of tunnel.links) loadMbps[link] -= rateMbps * tunnel.weight;
    }
    for (let hop = 0; hop < length; hop++) loadMbps[links[hop]] += rateMbps * weight;
    if (!arrives) {
      this.#lose(flow, rateMbps * weight);
      return;
    }
    this.#routeRates.push(rateMbps * weight);
    this.#routes.push(flow, length);
    for (let hop = 0; hop < length; hop++) this.#routes.push(links[hop]);
  };

  #squeeze(flow: number, rateMbps: number, links: readonly number[], start: number, end: number): void {
    let fullest = 0;
    for (let hop = start; hop < end; hop++)
      fullest = Math.max(fullest, this.#loadMbps[links[hop]] / this.#capacityMbps[links[hop]]);
    if (isOverloaded(fullest)) this.#lose(flow, rateMbps * (1 - 1 / fullest));
  }

  #lose(flow: number, mbps: number): void {
    if (this.#failedIn[flow] !== this.#state) {
      this.#failedIn[flow] = this.#state;
      this.lostMbps[flow] = 0;
      this.failing.push(flow);
    }
    this.lostMbps[flow] += mbps;
  }
}

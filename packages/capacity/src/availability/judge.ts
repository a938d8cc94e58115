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
  readonly #rateMbps: Float64Array;
  readonly #capacityMbps: Float64Array;
  readonly #baselineMbps: Float64Array;
  readonly #loadMbps: Float64Array;
  /** By link: the flows with a weighted tunnel on it. */
  readonly #flowsOn: number[][];
  /** By flow: the number of the last state in which it moved, was looked at, or fell short. */
  readonly #movedIn: Int32Array;
  readonly #seenIn: Int32Array;
  readonly #failedIn: Int32Array;
  /** By flow, into the next two: each hop of its weighted tunnels, and the load that it puts there. */
  readonly #hopStart: Int32Array;
  readonly #hopLink: Int32Array;
  readonly #hopMbps: Float64Array;
  /** The routes of the moved flows that arrive: for each its flow, its rate, its number of links and its links. */
  #routes = new Float64Array(1024);
  #routesEnd = 0;
  #state = 0;

  constructor(network: Network, flows: readonly Flow[]) {
    this.#flows = flows;
    this.#capacityMbps = Float64Array.from(network.links, ({ capacityMbps }) => capacityMbps);
    this.#baselineMbps = baselineLoads(network, flows);
    this.#loadMbps = this.#baselineMbps.slice();
    this.lostMbps = new Float64Array(flows.length);
    [this.#movedIn, this.#seenIn, this.#failedIn] = [0, 1, 2].map(() => new Int32Array(flows.length));
    const hops = flows.map(({ rateMbps, tunnels }) =>
      tunnels.flatMap(({ links, weight }) =>
        weight > 0 ? links.map((link) => ({ link, mbps: rateMbps * weight })) : [],
      ),
    );
    this.#hopStart = new Int32Array(flows.length + 1);
    hops.forEach(({ length }, flow) => (this.#hopStart[flow + 1] = this.#hopStart[flow] + length));
    this.#hopLink = Int32Array.from(hops.flat().map(({ link }) => link));
    this.#hopMbps = Float64Array.from(hops.flat().map(({ mbps }) => mbps));
    this.#rateMbps = Float64Array.from(flows, ({ rateMbps }) => rateMbps);
    this.#flowsOn = network.links.map(() => []);
    hops.forEach((own, flow) => {
      for (const { link } of own) if (this.#flowsOn[link].at(-1) !== flow) this.#flowsOn[link].push(flow);
    });
  }

  judge(dead: readonly number[], router: Router): void {
    this.#state++;
    this.failing.length = this.#routesEnd = 0;
    this.#loadMbps.set(this.#baselineMbps);
    router(dead, this.#take);

    const overloaded: number[] = [];
    for (let link = 0; link < this.#loadMbps.length; link++)
      if (isOverloaded(this.#loadMbps[link] / this.#capacityMbps[link])) overloaded.push(link);
    if (overloaded.length === 0) return;

    const routes = this.#routes;
    for (let at = 0; at < this.#routesEnd; at += 3 + routes[at + 2])
      this.#squeeze(routes[at], routes[at + 1], routes, at + 3, at + 3 + routes[at + 2]);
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
    const loadMbps = this.#loadMbps;
    const rateMbps = this.#rateMbps[flow] * weight;
    if (this.#movedIn[flow] !== this.#state) {
      this.#movedIn[flow] = this.#state;
      for (let hop = this.#hopStart[flow], end = this.#hopStart[flow + 1]; hop < end; hop++)
        loadMbps[this.#hopLink[hop]] -= this.#hopMbps[hop];
    }
    const start = this.#routesEnd + 3;
    if (start + length > this.#routes.length) {
      const larger = new Float64Array(2 * (start + length));
      larger.set(this.#routes);
      this.#routes = larger;
    }
    const routes = this.#routes;
    for (let hop = 0; hop < length; hop++) {
      const link = links[hop];
      loadMbps[link] += rateMbps;
      routes[start + hop] = link;
    }
    if (!arrives) {
      this.#lose(flow, rateMbps);
      return;
    }
    routes[start - 3] = flow;
    routes[start - 2] = rateMbps;
    routes[start - 1] = length;
    this.#routesEnd = start + length;
  };

  #squeeze(flow: number, rateMbps: number, links: ArrayLike<number>, start: number, end: number): void {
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

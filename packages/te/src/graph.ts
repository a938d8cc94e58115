import { circuitsOf, switchFinder, type Circuit, type Metric } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";
import { wiringOf, type Wiring } from "./engine/wiring.ts";

/** A link of no delay still counts for this share of an average one, so that needless hops are never free. */
const MIN_LENGTH = 1e-3;

/** A network with switches, links and circuits numbered from 0. */
export class Graph implements Wiring {
  readonly switchCount: number;
  readonly linkCount: number;
  readonly circuits: readonly Circuit[];
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly circuitOf: Int32Array;
  readonly capacityMbps: Float64Array;
  /** In hops, or in delays of an average link. */
  readonly length: Float64Array;
  readonly smallestCapacityMbps: number;
  /** Without any, an ingress reaches no switch that a repairing switch on its way does not. */
  readonly hasOneWayLinks: boolean;
  readonly onward: Int32Array;
  readonly outStart: Int32Array;
  readonly outLinks: Int32Array;
  /** The part that another thread can be sent. */
  readonly wiring: Wiring;
  readonly switchNamed: (name: string) => number;
  /** By switch: the number of the last call of `isSimplePath` that came there. */
  private readonly visitedIn: Float64Array;
  private lastVisit = 0;

  constructor(network: Network, metric: Metric = "hops") {
    const { switches, links } = network;
    this.switchCount = switches.length;
    this.visitedIn = new Float64Array(switches.length);
    this.linkCount = links.length;
    this.switchNamed = switchFinder(network);
    const [tails, heads] = (["from", "to"] as const).map((end) => links.map((link) => this.switchNamed(link[end])));
    this.wiring = wiringOf(switches.length, tails, heads);
    ({
      from: this.from,
      to: this.to,
      onward: this.onward,
      outStart: this.outStart,
      outLinks: this.outLinks,
    } = this.wiring);
    this.capacityMbps = Float64Array.from(links, ({ circuit, capacityMbps }) => {
      if (capacityMbps > 0 && capacityMbps < Infinity) return capacityMbps;
      throw new SentinelError("invalid-argument", `circuit ${circuit} has the capacity ${capacityMbps}`);
    });
    this.smallestCapacityMbps = this.capacityMbps.reduce((a, b) => Math.min(a, b), Infinity);
    this.length = metric === "hops" ? new Float64Array(links.length).fill(1) : relativeDelays(network);

    this.circuits = circuitsOf(network);
    this.hasOneWayLinks = this.circuits.some((circuit) => circuit.links.length === 1);
    this.circuitOf = new Int32Array(links.length);
    this.circuits.forEach((circuit, position) => {
      for (const link of circuit.links) this.circuitOf[link] = position;
    });
  }

  isSimplePath(links: ArrayLike<number>, from: number, to: number, start = 0, end = links.length): boolean {
    const { visitedIn } = this;
    let at = from;
    visitedIn[at] = ++this.lastVisit;
    for (let hop = start; hop < end; hop++) {
      const link = links[hop];
      if (this.from[link] !== at || visitedIn[this.to[link]] === this.lastVisit) return false;
      at = this.to[link];
      visitedIn[at] = this.lastVisit;
    }
    return at === to;
  }

  shareCircuit(a: readonly number[], b: readonly number[]): boolean {
    return a.some((link) => b.some((other) => this.circuitOf[link] === this.circuitOf[other]));
  }

  /** Bars a search at `cost` from the circuits of these links. */
  closeCircuits(links: Iterable<number>, cost: Float64Array): void {
    for (const link of links) for (const either of this.circuits[this.circuitOf[link]].links) cost[either] = Infinity;
  }
}

function relativeDelays({ links }: Network): Float64Array {
  const lacking = links.filter(({ delayMs }) => delayMs === undefined);
  if (lacking.length > 0)
    throw new SentinelError(
      "invalid-argument",
      `cannot measure paths by delay: ${lacking.length} of ${links.length} links have none, first ${lacking[0].circuit}`,
    );
  const delays = Float64Array.from(links, ({ delayMs = 0 }) => delayMs);
  const mean = delays.reduce((sum, delay) => sum + delay, 0) / links.length;
  return delays.map((delay) => (mean > 0 ? Math.max(MIN_LENGTH, delay / mean) : 1));
}

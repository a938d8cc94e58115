import { didYouMean, MAX_RATE_MBPS } from "@sentinel/model";
import type { Demand, Network, PinnedTunnel } from "@sentinel/proto";
import { faultAt, type Note } from "./source.ts";

/** Collects the demands that a reader finds: one for each pair of switches, in the order of first mention. */
export class DemandBuilder {
  readonly network: Network;
  readonly #file: string;
  readonly #note: Note;
  readonly #positionOf: Map<string, number>;
  readonly #byPair = new Map<number, Demand>();
  #selfDemands = 0;
  #repeats = 0;

  constructor(file: string, network: Network, note: Note) {
    this.network = network;
    this.#file = file;
    this.#note = note;
    this.#positionOf = new Map(network.switches.map(({ name }, position) => [name, position]));
  }

  /** The position of a switch that `line` names. */
  locate(line: number, name: string): number {
    const position = this.#positionOf.get(name);
    if (position !== undefined) return position;
    throw faultAt(
      this.#file,
      line,
      `unknown switch ${JSON.stringify(name)}${didYouMean(name, this.#positionOf.keys())}`,
    );
  }

  add(line: number, ingress: number, egress: number, rateMbps: number, pinnedTunnels: PinnedTunnel[] = []): void {
    if (!(rateMbps >= 0 && rateMbps <= MAX_RATE_MBPS))
      throw faultAt(this.#file, line, `a demand must be from 0 to 1 Ebit/s, not ${rateMbps} Mbit/s`);
    if (ingress === egress) {
      this.#selfDemands++;
      return;
    }
    const { switches } = this.network;
    const pair = ingress * switches.length + egress;
    const earlier = this.#byPair.get(pair);
    if (!earlier) {
      this.#byPair.set(pair, {
        ingress: switches[ingress].name,
        egress: switches[egress].name,
        rateMbps,
        pinnedTunnels,
      });
    } else if (earlier.pinnedTunnels.length > 0 || pinnedTunnels.length > 0) {
      const pairName = `${earlier.ingress} to ${earlier.egress}`;
      throw faultAt(this.#file, line, `the demand from ${pairName} is repeated and has pinned tunnels; give it once`);
    } else {
      earlier.rateMbps += rateMbps;
      this.#repeats++;
    }
  }

  build(): Demand[] {
    if (this.#selfDemands > 0) this.#note(`demands from a switch to itself, dropped: ${this.#selfDemands}`);
    if (this.#repeats > 0) this.#note(`repeated demands, added to the first of their pair: ${this.#repeats}`);
    return [...this.#byPair.values()];
  }
}

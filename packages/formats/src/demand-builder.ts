import { didYouMean, MAX_RATE_MBPS, pairKey } from "@sentinel/model";
import type { Demand, Network, PinnedTunnel } from "@sentinel/proto";
import type { Reading } from "./reading.ts";
import { faultAt, type Note } from "./source.ts";

/** Each pair of switches has a number. */
export interface Matrix {
  readonly demands: Demand[];
  /** Of each demand. */
  readonly pairs: number[];
  /** The pairs whose value is not known. */
  readonly missing: Set<number>;
}

const emptyMatrix = (): Matrix => ({ demands: [], pairs: [], missing: new Set() });

/** Collects the demands that a reader finds: one for each pair of switches, in the order of first mention. */
export class DemandBuilder {
  readonly network: Network;
  readonly reading: Reading;
  /** For messages. A workbook's reader sets it to the sheet. */
  file: string;
  readonly #positionOf: Map<string, number>;
  #matrix = emptyMatrix();
  /** Made only once a pair comes out of order: until then, none can be a repeat. */
  #byPair: Map<number, Demand> | undefined;
  #selfDemands = 0;
  #repeats = 0;
  #missing = 0;

  constructor(file: string, network: Network, reading: Reading) {
    this.network = network;
    this.file = file;
    this.reading = reading;
    this.#positionOf = new Map(network.switches.map(({ name }, position) => [name, position]));
  }

  /** The position of a switch that `line` names. */
  locate(line: number, name: string): number {
    const position = this.#positionOf.get(name);
    if (position !== undefined) return position;
    throw faultAt(
      this.file,
      line,
      `unknown switch ${JSON.stringify(name)}${didYouMean(name, this.#positionOf.keys())}`,
    );
  }

  add(
    line: number,
    ingress: number,
    egress: number,
    rateMbps: number,
    pinnedTunnels: PinnedTunnel[] = [],
    fixed?: boolean,
  ): void {
    if (!(rateMbps >= 0 && rateMbps <= MAX_RATE_MBPS))
      throw faultAt(this.file, line, `a demand must be from 0 to 1 Ebit/s, not ${rateMbps} Mbit/s`);
    if (ingress === egress) {
      this.#selfDemands++;
      return;
    }
    const { switches } = this.network;
    const pair = ingress * switches.length + egress;
    const earlier = this.#demandOf(pair);
    if (!earlier) {
      const demand: Demand = {
        ingress: switches[ingress].name,
        egress: switches[egress].name,
        rateMbps,
        pinnedTunnels,
      };
      if (fixed !== undefined) demand.fixed = fixed;
      this.#matrix.demands.push(demand);
      this.#matrix.pairs.push(pair);
      this.#byPair?.set(pair, demand);
    } else if (earlier.pinnedTunnels.length > 0 || pinnedTunnels.length > 0) {
      const pairName = `${earlier.ingress} to ${earlier.egress}`;
      throw faultAt(this.file, line, `the demand from ${pairName} is repeated and has pinned tunnels; give it once`);
    } else if (earlier.fixed !== fixed) {
      throw faultAt(
        this.file,
        line,
        `the demand from ${earlier.ingress} to ${earlier.egress} is repeated, and "fixed" differs`,
      );
    } else {
      earlier.rateMbps += rateMbps;
      this.#repeats++;
    }
  }

  addMissing(ingress: number, egress: number): void {
    if (ingress === egress) return;
    this.#matrix.missing.add(ingress * this.network.switches.length + egress);
    this.#missing++;
  }

  /** What was added since the last call. */
  takeMatrix(): Matrix {
    const taken = this.#matrix;
    this.#matrix = emptyMatrix();
    this.#byPair = undefined;
    return taken;
  }

  forgetCounts(): void {
    this.#selfDemands = this.#repeats = this.#missing = 0;
  }

  noteCounts(): void {
    const { note } = this.reading;
    if (this.#selfDemands > 0) note(`demands from a switch to itself, dropped: ${this.#selfDemands}`);
    if (this.#repeats > 0) note(`repeated demands, added to the first of their pair: ${this.#repeats}`);
    if (this.#missing > 0) note(`demands whose value is missing, left out: ${this.#missing}`);
  }

  #demandOf(pair: number): Demand | undefined {
    if (!this.#byPair) {
      const { demands, pairs } = this.#matrix;
      if (pairs.length === 0 || pair > pairs[pairs.length - 1]) return undefined;
      this.#byPair = new Map();
      for (let at = 0; at < pairs.length; at++) this.#byPair.set(pairs[at], demands[at]);
    }
    return this.#byPair.get(pair);
  }
}

/** With a reverse of the same rate for each demand whose reverse is absent or 0. */
export function mirrored(demands: readonly Demand[], note: Note): Demand[] {
  const byPair = new Map(demands.map((demand) => [pairKey(demand), demand]));
  let added = 0;
  for (const { ingress: egress, egress: ingress, rateMbps } of demands) {
    const reverse = byPair.get(pairKey({ ingress, egress })) ?? { ingress, egress, rateMbps: 0, pinnedTunnels: [] };
    if (reverse.rateMbps > 0 || rateMbps === 0) continue;
    byPair.set(pairKey(reverse), { ...reverse, rateMbps });
    added++;
  }
  note(`demands added by --mirror-demands: ${added}`);
  return [...byPair.values()];
}

// The linear programs that Sentinel's results are held against. They share no code with the solver.
import type { Demand, Flow, Network } from "@sentinel/proto";
import { LinearProgram, type Optimum } from "./linear-program.ts";
import { hopCounter } from "./reachability.ts";

type Routing = Readonly<{ network: Network; flows: readonly Flow[] }>;
type Demands = readonly Omit<Demand, "pinnedTunnels">[];

/** Minimises the peak utilisation. Row `l` is link `l`; rates are in units of the largest capacity. */
class PeakProgram extends LinearProgram {
  readonly unitMbps: number;
  readonly #network: Network;

  constructor(network: Network, fixedMbps: readonly number[]) {
    super();
    this.#network = network;
    this.unitMbps = Math.max(...network.links.map(({ capacityMbps }) => capacityMbps));
    this.addColumn(
      1,
      network.links.map(({ capacityMbps }, link) => [
        this.addRow(-Infinity, -fixedMbps[link] / this.unitMbps),
        -capacityMbps / this.unitMbps,
      ]),
    );
  }

  /** Adds arc flows out of `source`, and returns the row that balances each other switch. */
  addArcFlows(source: string, dead: readonly number[], takenMbps = new Map<string, number>()): Map<string, number> {
    const rows = new Map<string, number>();
    for (const { name } of this.#network.switches) {
      const taken = (takenMbps.get(name) ?? 0) / this.unitMbps;
      if (name !== source) rows.set(name, this.addRow(taken, taken));
    }
    this.#network.links.forEach(({ from, to }, link) => {
      const [leaves, enters] = [rows.get(from), rows.get(to)];
      if (dead.includes(link) || enters === undefined) return;
      const entries = new Map([link, enters].map((row) => [row, 1]));
      if (leaves !== undefined) entries.set(leaves, -1);
      this.addColumn(0, entries);
    });
    return rows;
  }
}

/** The unrestricted multicommodity optimum of the demands that can be routed, with one commodity for each ingress. */
export function baselineProgram(network: Network, demands: Demands): LinearProgram {
  return freeProgram(network, demands, [], new Array<number>(network.links.length).fill(0));
}

function freeProgram(
  network: Network,
  demands: Demands,
  dead: readonly number[],
  fixedMbps: readonly number[],
): LinearProgram {
  const hops = hopCounter(network, dead);
  const program = new PeakProgram(network, fixedMbps);
  for (const { name } of network.switches) {
    const routable = demands.filter(({ ingress, egress }) => ingress === name && hops(name, egress) !== undefined);
    if (routable.length > 0) program.addArcFlows(name, dead, new Map(routable.map((d) => [d.egress, d.rateMbps])));
  }
  return program;
}

/** The lowest peak when every flow that the dead links break may take any path, or none if it is cut off. */
export function riskProgram({ network, flows }: Routing, dead: readonly number[]): LinearProgram {
  const { fixedMbps, affected } = partedBy({ network, flows }, dead);
  return freeProgram(network, affected, dead, fixedMbps);
}

/** The flows that the dead links break, and the load of all others. */
function partedBy({ network, flows }: Routing, dead: readonly number[]): { affected: Flow[]; fixedMbps: number[] } {
  const fixedMbps = new Array<number>(network.links.length).fill(0);
  const affected: Flow[] = [];
  for (const flow of flows) {
    if (flow.tunnels.some(({ links, weight }) => weight > 0 && links.some((link) => dead.includes(link))))
      affected.push(flow);
    else
      for (const { links, weight } of flow.tunnels) for (const link of links) fixedMbps[link] += flow.rateMbps * weight;
  }
  return { affected, fixedMbps };
}

/**
 * The paper's program (2) under Sentinel's model: a variable for each tunnel of each affected flow, and detours as
 * arc flows from the repairing switches. A flow that can reach its egress keeps off tunnels that cannot.
 */
export function failureProgram({ network, flows }: Routing, dead: readonly number[]): LinearProgram {
  const isDead = (link: number): boolean => dead.includes(link);
  const { fixedMbps, affected } = partedBy({ network, flows }, dead);
  const hops = hopCounter(network, dead);
  const program = new PeakProgram(network, fixedMbps);
  const detourRows = new Map(dead.map((link) => [link, program.addArcFlows(network.links[link].from, dead)]));
  for (const { egress, rateMbps, tunnels } of affected) {
    const demandRow = program.addRow(rateMbps / program.unitMbps, rateMbps / program.unitMbps);
    const columns = tunnels.map(({ links }) => {
      const cut = links.findIndex(isDead);
      const isLost = cut >= 0 && hops(network.links[links[cut]].from, egress) === undefined;
      const entries = new Map([demandRow, ...(cut < 0 ? links : links.slice(0, cut))].map((row) => [row, 1]));
      const detourRow = cut < 0 || isLost ? undefined : detourRows.get(links[cut])?.get(egress);
      if (detourRow !== undefined) entries.set(detourRow, -1);
      return { isLost, entries };
    });
    const isDoomed = columns.every(({ isLost }) => isLost);
    for (const { isLost, entries } of columns) if (isDoomed || !isLost) program.addColumn(0, entries);
  }
  return program;
}

export const baselineOptimum = (network: Network, demands: Demands): Optimum =>
  baselineProgram(network, demands).solve();

export const riskOptimum = (routing: Routing, dead: readonly number[]): Optimum => riskProgram(routing, dead).solve();

export const failureOptimum = (routing: Routing, dead: readonly number[]): Optimum =>
  failureProgram(routing, dead).solve();

import type { Circuit, RoutedNetwork } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { b4, equalFlows, Evaluator, scaleFree, withDisjointTunnels, type Instance } from "@sentinel/schemes";
import type { Row } from "../tables.ts";
import type { Plot } from "./plot.ts";

/** What one experiment gives. */
export interface Findings {
  readonly title: string;
  readonly rows: readonly (readonly [name: string, row: Row])[];
  /** By the name of the file. */
  readonly plots?: Readonly<Record<string, Plot>>;
}

export interface Topology {
  readonly name: string;
  readonly network: (seed: number) => Network;
  readonly rateMbps: number;
  /** In the paper's Fig. 5. */
  readonly flows: number;
}

/** Section VI-B gives no capacity for B4, which gets that of the paper's Fig. 1. */
export const TOPOLOGIES: readonly Topology[] = [
  { name: "B4", network: () => b4(10_000), rateMbps: 5000, flows: 15 },
  { name: "Scale-free", network: (seed) => scaleFree(100, 586, 100_000, seed), rateMbps: 15_000, flows: 30 },
];

export const FLOW_COUNTS = [5, 10, 15, 20, 25, 30];

/** As in the paper, all schemes get the same disjoint tunnels, up to 15 for a flow. */
export function instanceOf(topology: Topology, flows: number, seed: number, rateMbps = topology.rateMbps): Instance {
  const network = topology.network(seed);
  return {
    network,
    demands: withDisjointTunnels({ network, demands: equalFlows(network, flows, rateMbps, seed) }, {}),
  };
}

/** Those whose failure breaks a weighted tunnel. */
export function circuitsInUse({ network, flows }: RoutedNetwork): Circuit[] {
  const evaluator = new Evaluator(network, flows);
  return evaluator.graph.circuits.filter((circuit) => evaluator.affectedBy(circuit).length > 0);
}

/** One at a time, so that no measurement disturbs another. */
export async function inTurn<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result> | Result,
): Promise<Result[]> {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

export const percentLess = (ours: number, theirs: number): string =>
  theirs > 0 ? `${(100 * (1 - ours / theirs)).toFixed(1)}%` : "-";

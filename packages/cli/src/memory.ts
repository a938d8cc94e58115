import { checkMemory } from "@sentinel/formats";
import { count, mean } from "@sentinel/model";
import type { Demand, Network } from "@sentinel/proto";
import { Graph, PathTree } from "@sentinel/te";

const SAMPLES = 16;
/** Deeper backups and the cases of risks take room too. They are counted as twice as many backups again. */
const WITH_RISKS = 3;
/** Fitted to plans of long, short and ring-shaped networks, with room for the solver's own arrays. */
const BYTES = { atLeast: 100e6, flow: 600, flowHop: 24, backup: 375, backupHop: 27 } as const;

/** Refuses at the start a plan that would run out of memory. Without `demands`, flows join random pairs. */
export function checkMemoryFor(network: Network, flows: number, demands: readonly Demand[] = []): void {
  const { links, switches } = network;
  const hops = typicalHops(network, demands);
  // Each hop of a tunnel needs a backup, but victims at one link with one egress mostly share theirs.
  const backups = Math.min(flows * hops, (links.length * switches.length) / 3) * (network.protection ? WITH_RISKS : 1);
  checkMemory(
    `planning ${count(flows, "flow")} of about ${Math.round(hops)} hops`,
    BYTES.atLeast + flows * (BYTES.flow + BYTES.flowHop * hops) + backups * (BYTES.backup + BYTES.backupHop * hops),
    "plan fewer flows (--flows, with --gravity)",
  );
}

function typicalHops(network: Network, demands: readonly Demand[]): number {
  const graph = new Graph(network);
  const tree = new PathTree(graph);
  const samples = Array.from({ length: SAMPLES }, (_, sample) => {
    const demand = demands.at(Math.floor((sample * demands.length) / SAMPLES));
    tree.grow(
      demand ? graph.switchNamed(demand.ingress) : Math.floor((sample * graph.switchCount) / SAMPLES),
      graph.length,
    );
    const distances = demand ? [tree.distance[graph.switchNamed(demand.egress)]] : [...tree.distance];
    return mean(distances.filter((distance) => distance < Infinity));
  });
  return mean(samples);
}

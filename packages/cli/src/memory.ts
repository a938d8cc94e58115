import { checkMemory } from "@sentinel/formats";
import { count, mean } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { Graph, PathTree, type DemandTable } from "@sentinel/te";

const SAMPLES = 16;
/** Deeper backups and the cases of risks take room too. They are counted as twice as many backups again. */
const WITH_RISKS = 3;
/** Fitted to plans of long, short and ring-shaped networks, with room for the solver's own arrays. */
const BYTES = {
  objects: { atLeast: 100e6, flow: 600, flowHop: 24, backup: 375, backupHop: 27 },
  packed: { atLeast: 100e6, flow: 250, flowHop: 36, backup: 16, backupHop: 8 },
} as const;

/** Whether a plan is held as objects, on the heap, or in flat arrays. */
export type PlanForm = keyof typeof BYTES;

/** Refuses at the start a plan that would run out of memory. Without `demands`, flows join random pairs. */
export function checkMemoryFor(network: Network, flows: number, form: PlanForm, demands?: DemandTable): void {
  const bytes = BYTES[form];
  const { links, switches } = network;
  const hops = typicalHops(network, demands);
  // Each hop of a tunnel needs a backup, but victims at one link with one egress mostly share theirs.
  const backups = Math.min(flows * hops, (links.length * switches.length) / 3) * (network.protection ? WITH_RISKS : 1);
  checkMemory(
    `planning ${count(flows, "flow")} of about ${Math.round(hops)} hops`,
    bytes.atLeast + flows * (bytes.flow + bytes.flowHop * hops) + backups * (bytes.backup + bytes.backupHop * hops),
    "plan fewer flows (--flows, with --gravity)",
    form === "objects",
  );
}

function typicalHops(network: Network, demands: DemandTable | undefined): number {
  const graph = new Graph(network);
  const tree = new PathTree(graph);
  const samples = Array.from({ length: SAMPLES }, (_, sample) => {
    const among = (count: number): number => Math.floor((sample * count) / SAMPLES);
    const flow = demands && demands.ingress.length > 0 ? among(demands.ingress.length) : undefined;
    tree.grow(demands && flow !== undefined ? demands.ingress[flow] : among(graph.switchCount), graph.length);
    const distances = demands && flow !== undefined ? [tree.distance[demands.egress[flow]]] : [...tree.distance];
    return mean(distances.filter((distance) => distance < Infinity));
  });
  return mean(samples);
}

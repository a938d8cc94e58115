import type { PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { Graph, PathTree, planBaseline } from "@sentinel/te";
import { below, seeded, type Random } from "../random.ts";

/**
 * `count` different pairs of switches that a path joins, or all of them, in the order of the switches. Where some
 * switches have edge prefixes, only those send and receive.
 */
function pairsOf(network: Network, count: number | undefined, random: Random): [number, number][] {
  const graph = new Graph(network);
  const tree = new PathTree(graph);
  const all = [...network.switches.keys()];
  const withEdges = all.filter((at) => network.switches[at].edges.length > 0);
  const sites = withEdges.length > 1 ? withEdges : all;

  // Reservoir sampling, as a large network has too many pairs to list.
  const chosen: [number, number][] = [];
  let seen = 0;
  for (const ingress of sites) {
    tree.grow(ingress, graph.length);
    for (const egress of sites) {
      if (egress === ingress || !tree.reaches(egress)) continue;
      const slot = count === undefined || seen < count ? seen : below(seen + 1, random);
      if (slot < (count ?? Infinity)) chosen[slot] = [ingress, egress];
      seen++;
    }
  }
  if (seen < (count ?? 1))
    throw new SentinelError("invalid-argument", `only ${seen} pairs of switches have a path between them`);
  return chosen.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

function demandBetween({ switches }: Network, [ingress, egress]: [number, number], rateMbps: number): Demand {
  return { ingress: switches[ingress].name, egress: switches[egress].name, rateMbps, pinnedTunnels: [] };
}

export function equalFlows(network: Network, count: number, rateMbps: number, seed: number): Demand[] {
  return pairsOf(network, count, seeded(seed, "pairs")).map((pair) => demandBetween(network, pair, rateMbps));
}

/**
 * Each pair's rate is the product of what its ingress sends and what its egress takes. Both are drawn from an
 * exponential distribution (M. Roughan, CCR 35(5), 2005) whose mean is the capacity at the switch.
 */
export function gravityFlows(network: Network, count: number | undefined, seed: number): Demand[] {
  const capacityAt = new Map<string, number>();
  for (const { from, to, capacityMbps } of network.links)
    for (const end of [from, to]) capacityAt.set(end, (capacityAt.get(end) ?? 0) + capacityMbps);
  const total = [...capacityAt.values()].reduce((a, b) => a + b, 0);

  const random = seeded(seed, "gravity");
  const masses = (): number[] =>
    network.switches.map(({ name }) => -Math.log1p(-random()) * (capacityAt.get(name) ?? 0));
  const [sends, takes] = [masses(), masses()];
  return pairsOf(network, count, seeded(seed, "pairs")).map((pair) =>
    demandBetween(network, pair, (sends[pair[0]] * takes[pair[1]]) / total),
  );
}

/** Multiplies all rates so that the baseline has this peak. They keep six digits, to read well in a file. */
export function scaledToPeak(
  network: Network,
  demands: readonly Demand[],
  peak: number,
  options: PlanOptions = {},
): Demand[] {
  const factor = peak / planBaseline(network, demands, options).baseline.maxUtilization;
  return demands.map((demand) => ({ ...demand, rateMbps: Number((demand.rateMbps * factor).toPrecision(6)) }));
}

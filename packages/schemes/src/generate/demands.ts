import { sharedFloats, sharedInts, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { Graph, packDemands, PathTree, routeAtPeak, unpackDemands, type DemandTable } from "@sentinel/te";
import { below, seeded, type Random } from "../random.ts";

/**
 * `count` different pairs of switches that a path joins, or all of them, in the order of the switches. Where some
 * switches have edge prefixes, only those send and receive.
 */
function pairsOf(network: Network, count: number | undefined, random: Random): DemandTable {
  const graph = new Graph(network);
  const tree = new PathTree(graph);
  const all = [...network.switches.keys()];
  const withEdges = all.filter((at) => network.switches[at].edges.length > 0);
  const sites = withEdges.length > 1 ? withEdges : all;

  // Reservoir sampling, as a large network has too many pairs to list.
  const room = Math.min(count ?? Infinity, sites.length ** 2);
  const [ingress, egress] = [sharedInts(room), sharedInts(room)];
  let seen = 0;
  for (const from of sites) {
    // Without one-way links, a switch that the last tree reached has the same reach.
    if (graph.hasOneWayLinks || from === sites[0] || !tree.reaches(from)) tree.grow(from, graph.length);
    for (let site = 0; site < sites.length; site++) {
      const to = sites[site];
      if (to === from || !tree.reaches(to)) continue;
      const slot = seen < room ? seen : below(seen + 1, random);
      seen++;
      if (slot >= room) continue;
      ingress[slot] = from;
      egress[slot] = to;
    }
  }
  if (seen < (count ?? 1))
    throw new SentinelError("invalid-argument", `only ${seen} pairs of switches have a path between them`);
  if (seen > room) sortPairs(ingress, egress, all.length);

  const size = count ?? seen;
  return { ingress: ingress.subarray(0, size), egress: egress.subarray(0, size), rateMbps: sharedFloats(size) };
}

function sortPairs(ingress: Int32Array, egress: Int32Array, switchCount: number): void {
  const pairs = Float64Array.from(ingress, (from, at) => from * switchCount + egress[at]).sort();
  pairs.forEach((pair, at) => {
    ingress[at] = Math.floor(pair / switchCount);
    egress[at] = pair % switchCount;
  });
}

export function equalFlows(network: Network, count: number, rateMbps: number, seed: number): Demand[] {
  const pairs = pairsOf(network, count, seeded(seed, "pairs"));
  pairs.rateMbps.fill(rateMbps);
  return unpackDemands(network, pairs);
}

/**
 * Each pair's rate is the product of what its ingress sends and what its egress takes. Both are drawn from an
 * exponential distribution (M. Roughan, CCR 35(5), 2005) whose mean is the capacity at the switch.
 */
export function gravityTable(network: Network, count: number | undefined, seed: number): DemandTable {
  const capacityAt = new Map<string, number>();
  for (const { from, to, capacityMbps } of network.links)
    for (const end of [from, to]) capacityAt.set(end, (capacityAt.get(end) ?? 0) + capacityMbps);
  const total = [...capacityAt.values()].reduce((a, b) => a + b, 0);

  const random = seeded(seed, "gravity");
  const masses = (): number[] =>
    network.switches.map(({ name }) => -Math.log1p(-random()) * (capacityAt.get(name) ?? 0));
  const [sends, takes] = [masses(), masses()];
  const pairs = pairsOf(network, count, seeded(seed, "pairs"));
  const { ingress, egress, rateMbps } = pairs;
  for (let pair = 0; pair < rateMbps.length; pair++)
    rateMbps[pair] = (sends[ingress[pair]] * takes[egress[pair]]) / total;
  return pairs;
}

export function gravityFlows(network: Network, count: number | undefined, seed: number): Demand[] {
  return unpackDemands(network, gravityTable(network, count, seed));
}

/** Multiplies all rates so that the baseline has this peak. */
export function scaledToPeak(
  network: Network,
  demands: readonly Demand[],
  peak: number,
  options: PlanOptions = {},
): Demand[] {
  const { flowRate } = routeAtPeak(network, packDemands(network, demands), peak, options).flows;
  return demands.map((demand, flow) => ({ ...demand, rateMbps: flowRate[flow] }));
}

import { PathTree } from "../engine/path-tree.ts";
import type { FlowRouting } from "./flow-routing.ts";

/** Less than this share of a flow is rounding, not traffic. */
const DUST = 1e-9;

/**
 * Ends the detours of a flow that crosses one circuit in both directions. Its two tunnels must trade their tails at
 * once, which no move between two paths can do. No link gains load.
 */
export function untangle(flows: FlowRouting): void {
  const { graph, tunnels, prices, egress, rate } = flows;
  const { paths } = tunnels;
  const tree = new PathTree(graph);
  const cost = new Float64Array(graph.linkCount);

  for (const flow of flows.splitFlows()) {
    const carried = netLinkRates(flows, flow);
    if (!carried) continue;

    const ingress = flows.ingressOf(flow);
    for (const path of paths.pathsOf(flow)) {
      paths.addLoad(path, prices.load, -paths.rate[path]);
      paths.remove(flow, path);
    }
    for (;;) {
      cost.fill(Infinity);
      for (const [link, left] of carried) if (left > rate[flow] * DUST) cost[link] = graph.length[link];
      tree.grow(ingress, cost);
      if (!tree.reaches(egress[flow])) break;
      const path = tunnels.treePath(flow, tree, egress[flow]);
      const links = paths.linksOf(path);
      const narrowest = Math.min(...links.map((link) => carried.get(link) ?? 0));
      for (const link of links) carried.set(link, (carried.get(link) ?? 0) - narrowest);
      paths.rate[path] = narrowest;
      paths.addLoad(path, prices.load, narrowest);
    }
  }
}

/** What a flow puts on each link, less what it sends back over the same circuit; undefined if it sends nothing back. */
function netLinkRates({ graph, tunnels: { paths } }: FlowRouting, flow: number): Map<number, number> | undefined {
  const carried = new Map<number, number>();
  for (const path of paths.pathsOf(flow))
    for (const link of paths.linksOf(path)) carried.set(link, (carried.get(link) ?? 0) + paths.rate[path]);

  let isTangled = false;
  for (const link of carried.keys()) {
    const directions = graph.circuits[graph.circuitOf[link]].links;
    const both = directions.length === 2 ? Math.min(...directions.map((either) => carried.get(either) ?? 0)) : 0;
    if (both === 0) continue;
    isTangled = true;
    for (const either of directions) carried.set(either, (carried.get(either) ?? 0) - both);
  }
  return isTangled ? carried : undefined;
}

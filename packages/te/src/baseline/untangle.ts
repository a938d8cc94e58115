import { DUST } from "../engine/link-prices.ts";
import { NONE, PathTree } from "../engine/path-tree.ts";
import type { FlowRouting } from "./flow-routing.ts";

/**
 * Ends the detours of a flow that crosses one circuit in both directions. Its two tunnels must trade their tails at
 * once, which no move between two paths can do. No link gains load.
 */
export function untangle(flows: FlowRouting): void {
  const { graph, tunnels, prices, egress, rate } = flows;
  const { paths } = tunnels;
  const tree = new PathTree(graph);
  const cost = new Float64Array(graph.linkCount);
  const lastFlowOn = new Int32Array(graph.linkCount).fill(NONE);

  for (const flow of flows.splitFlows()) {
    if (!crossesBothWays(flows, flow, lastFlowOn)) continue;
    const carried = netLinkRates(flows, flow);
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

/** `lastFlowOn` is by link: the last flow of these calls that had traffic there. */
function crossesBothWays({ graph, tunnels: { paths } }: FlowRouting, flow: number, lastFlowOn: Int32Array): boolean {
  for (let path = paths.first[flow]; path !== NONE; path = paths.next[path])
    for (let hop = paths.start[path]; hop < paths.end[path] && paths.rate[path] > 0; hop++) {
      const link = paths.links[hop];
      const directions = graph.circuits[graph.circuitOf[link]].links;
      lastFlowOn[link] = flow;
      if (directions.length === 2 && lastFlowOn[directions[0]] === lastFlowOn[directions[1]]) return true;
    }
  return false;
}

/** What a flow puts on each link, less what it sends back over the same circuit. */
function netLinkRates({ graph, tunnels: { paths } }: FlowRouting, flow: number): Map<number, number> {
  const carried = new Map<number, number>();
  for (const path of paths.pathsOf(flow))
    for (const link of paths.linksOf(path)) carried.set(link, (carried.get(link) ?? 0) + paths.rate[path]);

  for (const link of carried.keys()) {
    const directions = graph.circuits[graph.circuitOf[link]].links;
    const both = directions.length === 2 ? Math.min(...directions.map((either) => carried.get(either) ?? 0)) : 0;
    if (both === 0) continue;
    for (const either of directions) carried.set(either, (carried.get(either) ?? 0) - both);
  }
  return carried;
}

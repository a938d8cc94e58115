import type { RouteVisitor } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { indexBaseline } from "../failure/baseline-index.ts";
import { Graph } from "../graph.ts";
import { BackupTable } from "./backup-table.ts";
import { RiskWalk } from "./risk-walk.ts";

/**
 * Returns a function that follows the affected flows of a plan with any links dead, at baseline weights. It gives what
 * the model's walk does, fast enough for millions of sets.
 */
export function transientRoutes(plan: WholePlan): (dead: readonly number[], visit: RouteVisitor) => void {
  const index = indexBaseline(plan);
  const graph = new Graph(plan.network);
  const walk = new RiskWalk(index, graph, BackupTable.of(index, graph, plan.failures, plan.risks?.backups ?? []));
  const { tunnelStart, tunnelWeight } = index;
  return (links, visit) => {
    walk.cut({ links });
    for (const flow of walk.flowsCrossing(links))
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
        if (tunnelWeight[tunnel] === 0) continue;
        const arrives = walk.followTunnel(tunnel);
        visit(flow, tunnelWeight[tunnel], walk.route, walk.routeLength, arrives);
      }
  };
}

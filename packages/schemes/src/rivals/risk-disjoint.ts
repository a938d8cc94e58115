import { risksOf, type Circuit, type PlanOptions } from "@sentinel/model";
import { Graph, PathTree, planBaseline } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import { pooledBackups, type Repair } from "../repair.ts";
import { protectionWith, type Installable, type Instance } from "../scheme.ts";

/** In hops, for each risk that a link shares with the protected circuit. No detour is as dear. */
const SHARED_RISK_COST = 1e6;

/**
 * MPLS fast reroute with shared-risk groups, on Sentinel's baseline: one backup for each tunnel, the shortest that is
 * disjoint from the risks of the protected circuit. Where none is, it shares as little with them as it can.
 */
export function riskDisjoint({ network, demands }: Instance, options: PlanOptions): Installable {
  const evaluator = new Evaluator(network, planBaseline(network, demands, options).flows);
  const graph = new Graph(network, options.metric);
  const tree = new PathTree(graph);
  const risks = risksOf(network);

  return protectionWith(evaluator, (circuit: Circuit): Repair => {
    const cost = graph.length.slice();
    for (const { links } of risks)
      if (links.includes(circuit.links[0])) for (const link of links) cost[link] += SHARED_RISK_COST;
    graph.closeCircuits(circuit.links, cost);

    const tunnels = evaluator.affectedBy(circuit).flatMap((flow) => evaluator.flows[flow].tunnels);
    const victims = circuit.links.flatMap((dead) => {
      tree.grow(graph.from[dead], cost);
      return tunnels.flatMap(({ id, links, weight }) => {
        const egress = graph.to[links[links.length - 1]];
        return weight > 0 && links.includes(dead) && tree.reaches(egress) ? [[id, tree.linksTo(egress)] as const] : [];
      });
    });
    return { backups: pooledBackups(victims), reweights: [] };
  });
}

import type { Down } from "@sentinel/model";
import { PathTree } from "@sentinel/te";
import type { Evaluator, Strand } from "../evaluator.ts";
import { ArcFlows, PEAK_COST } from "./arc-flows.ts";
import type { Highs } from "./linear-program.ts";
import { PeakProgram, unitFor } from "./peak-program.ts";

/** The lowest peak when the `free` flows may take any live paths and the rest stay. Flows with no path get no strand. */
export function bestRoutes(
  highs: Highs,
  evaluator: Evaluator,
  dead: Down,
  free: readonly number[],
  timeLimitMs: number,
): Strand[] {
  const { graph, flows } = evaluator;
  const unitMbps = unitFor(free.map((flow) => flows[flow].rateMbps));
  const program = new PeakProgram(graph.capacityMbps, evaluator.loadWithout(free), unitMbps, PEAK_COST);
  const tree = new PathTree(graph);
  const cost = graph.length.slice();
  graph.closeCircuits(dead.links, cost);

  const byIngress = Array.from({ length: graph.switchCount }, () => new Array<{ flow: number; egress: number }>());
  for (const flow of free) {
    const { ingress, egress, rateMbps } = flows[flow];
    if (rateMbps > 0) byIngress[graph.switchNamed(ingress)].push({ flow, egress: graph.switchNamed(egress) });
  }
  const commodities = byIngress.flatMap((offered, ingress) => {
    if (offered.length === 0) return [];
    tree.grow(ingress, cost);
    const routable = offered.filter(({ egress }) => tree.reaches(egress));
    const takenMbps = new Float64Array(graph.switchCount);
    for (const { flow, egress } of routable) takenMbps[egress] = flows[flow].rateMbps;
    const arcs = new ArcFlows(program, graph, dead, ingress, takenMbps);
    return routable.map((each) => ({ ...each, arcs }));
  });

  const { values } = program.solve(highs, timeLimitMs);
  return commodities.flatMap(({ flow, egress, arcs }) =>
    arcs.take(values, egress, flows[flow].rateMbps).map((path) => ({ flow, ...path })),
  );
}

// Every flow routed afresh, on any paths, over what survives: the multicommodity optimum.
import { withoutCircuits, type Circuit } from "@sentinel/model";
import { PathTree, planBaseline } from "@sentinel/te";
import { Evaluator, type Strand } from "../evaluator.ts";
import { ArcFlows, PEAK_COST } from "../lp/arc-flows.ts";
import { loadHighs, type Highs } from "../lp/linear-program.ts";
import { PeakProgram, unitFor } from "../lp/peak-program.ts";
import type { Instance, Protection, SchemeOptions } from "../scheme.ts";
import { SOLVER_DEFAULTS } from "../solvers/resolve.ts";

/** Ingresses times links. Beyond it HiGHS needs seconds for each case, and Sentinel's baseline solver takes over. */
const MOST_ARC_FLOWS = 5000;
const ANY_TUNNELS = { maxTunnels: Number.MAX_SAFE_INTEGER };

export async function reoptimize({ network, demands }: Instance, options: SchemeOptions): Promise<Protection> {
  const { timeLimitMs = SOLVER_DEFAULTS.lpLimitMs } = options;
  const free = demands.map((demand) => ({ ...demand, pinnedTunnels: [] }));
  const { flows } = planBaseline(network, free, ANY_TUNNELS);
  const evaluator = new Evaluator(network, flows);

  if (new Set(free.map(({ ingress }) => ingress)).size * network.links.length <= MOST_ARC_FLOWS) {
    const highs = await loadHighs();
    return { evaluator, after: (circuit) => optimum(highs, evaluator, circuit, timeLimitMs) };
  }

  const notes = [""];
  let worstGap = 0;
  const after = (circuit: Circuit): Strand[] => {
    const left = withoutCircuits(network, free, [circuit.name]);
    const routed = planBaseline(left.network, left.demands, ANY_TUNNELS);
    const { maxUtilization, lowerBound } = routed.baseline;
    if (maxUtilization > 0) worstGap = Math.max(worstGap, maxUtilization / lowerBound - 1);
    notes[0] = `too large for HiGHS, so Sentinel's baseline solver was used: at most ${(worstGap * 100).toFixed(2)}% above the optimum`;

    const survivors = [...network.links.keys()].filter((link) => !circuit.links.includes(link));
    return routed.flows.flatMap(({ rateMbps, tunnels }, flow) =>
      tunnels.map(({ links, weight }) => ({
        flow,
        links: links.map((link) => survivors[link]),
        rateMbps: rateMbps * weight,
      })),
    );
  };
  return { evaluator, after, notes };
}

function optimum(highs: Highs, { graph, flows }: Evaluator, dead: Circuit, timeLimitMs: number): Strand[] {
  const unitMbps = unitFor(flows.map(({ rateMbps }) => rateMbps));
  const program = new PeakProgram(graph.capacityMbps, new Float64Array(graph.linkCount), unitMbps, PEAK_COST);
  const tree = new PathTree(graph);
  const cost = graph.length.slice();
  graph.closeCircuits(dead.links, cost);

  const byIngress = Array.from({ length: graph.switchCount }, () => new Array<{ flow: number; egress: number }>());
  flows.forEach(({ ingress, egress, rateMbps }, flow) => {
    if (rateMbps > 0) byIngress[graph.switchNamed(ingress)].push({ flow, egress: graph.switchNamed(egress) });
  });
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

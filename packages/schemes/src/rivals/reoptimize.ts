// Every flow routed afresh, on any paths, over what survives: the multicommodity optimum.
import { circuitNamesOf, percent, withoutCircuits, type Down } from "@sentinel/model";
import { planBaseline } from "@sentinel/te";
import { Evaluator, type Strand } from "../evaluator.ts";
import { bestRoutes } from "../lp/best-routes.ts";
import { loadHighs } from "../lp/linear-program.ts";
import type { Instance, Protection, SchemeOptions } from "../scheme.ts";
import { SOLVER_DEFAULTS } from "../solvers/resolve.ts";

/** Ingresses times links. Beyond it HiGHS needs seconds for each case, and Sentinel's baseline solver takes over. */
const MOST_ARC_FLOWS = 5000;

export async function reoptimize({ network, demands }: Instance, options: SchemeOptions): Promise<Protection> {
  const { timeLimitMs = SOLVER_DEFAULTS.lpLimitMs } = options;
  const free = demands.map((demand) => ({ ...demand, pinnedTunnels: [] }));
  const { flows } = planBaseline(network, free);
  const evaluator = new Evaluator(network, flows);

  if (new Set(free.map(({ ingress }) => ingress)).size * network.links.length <= MOST_ARC_FLOWS) {
    const highs = await loadHighs();
    return { evaluator, after: (down) => bestRoutes(highs, evaluator, down, [...flows.keys()], timeLimitMs) };
  }

  const notes = [""];
  let worstGap = 0;
  const after = (down: Down): Strand[] => {
    const left = withoutCircuits(network, free, circuitNamesOf(network, down));
    const routed = planBaseline(left.network, left.demands);
    const { maxUtilization, lowerBound } = routed.baseline;
    if (maxUtilization > 0) worstGap = Math.max(worstGap, maxUtilization / lowerBound - 1);
    notes[0] = `too large for HiGHS, so Sentinel's baseline solver was used: at most ${percent(worstGap)} above the optimum`;

    const survivors = [...network.links.keys()].filter((link) => !down.links.includes(link));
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

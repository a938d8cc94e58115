// The reroute algorithm. Line numbers are the paper's.
import type { CaseFlow, TeBt } from "../te-bt.ts";
import { addLoad, pathCost, routingCost, type LinkState, type Routing } from "./routing.ts";

/** What Algorithm 2 and condition R2 need to know of a flow. */
export interface Appraisal {
  readonly i: number;
  readonly M: number;
  /** x̂ and ŷ. Set only for the flows of A in (5): those that cost much more than they need to. */
  readonly cheapest?: Routing;
}

/** Lines 1, 2 and 5. The dearest flow comes first. */
export function appraise(problem: TeBt, routings: readonly Routing[], links: LinkState, epsilon: number): Appraisal[] {
  const { capacityMbps: C, flows } = problem;
  const { H, lambda } = links;
  const slack = ((epsilon * lambda) / flows.length) * H.reduce((total, cost, l) => total + C[l] * cost, 0);
  const appraisals = flows.map((flow, i): Appraisal => {
    const M = routingCost(flow, routings[i], H);
    const isInA = (least: number): boolean => M - least > epsilon * M + slack;
    // Most flows are outside A even if their cheapest routing were free, and need no search for it.
    const cheapest = isInA(0) ? cheapestRouting(flow, routings[i], C, links) : undefined;
    return cheapest && isInA(routingCost(flow, cheapest, H)) ? { i, M, cheapest } : { i, M };
  });
  return appraisals.sort((a, b) => b.M - a.M);
}

/** Lines 3 to 14: the dearest flow in A moves the share γ of its traffic. */
export function reroute(routings: Routing[], flows: readonly Appraisal[], gamma: number): void {
  const dearest = flows.find((flow) => flow.cheapest);
  if (!dearest?.cheapest) return;
  const { i, cheapest } = dearest;
  const blend = (now: readonly number[], best: readonly number[]): number[] =>
    now.map((rate, at) => (1 - gamma) * rate + gamma * best[at]);
  const { x, y } = routings[i];
  routings[i] = { y: blend(y, cheapest.y), x: x.map((rates, q) => blend(rates, cheapest.x[q])) };
}

/** Line 5: fills the cheapest way until one of its links reaches λ, then the next cheapest, and so on. */
function cheapestRouting(flow: CaseFlow, present: Routing, C: Float64Array, state: LinkState): Routing {
  const { tunnels, demandMbps } = flow;
  const loadMbps = state.loadMbps.slice();
  addLoad(loadMbps, flow, present, -1);
  const ways = tunnels
    .flatMap(({ links, backups, isUsable }, q) =>
      (backups.length > 0 ? backups : isUsable ? [[]] : []).map((backup, p) => {
        const route = [...links, ...backup];
        return { q, p, route, cost: pathCost(route, state.H) };
      }),
    )
    .sort((a, b) => a.cost - b.cost);

  const best = { y: tunnels.map(() => 0), x: tunnels.map(({ backups }) => backups.map(() => 0)) };
  let left = demandMbps;
  for (const { q, p, route } of ways) {
    const rate = Math.min(left, ...route.map((l) => state.lambda * C[l] - loadMbps[l]));
    if (rate <= 0) continue;
    for (const l of route) loadMbps[l] += rate;
    best.y[q] += rate;
    if (p < best.x[q].length) best.x[q][p] += rate;
    left -= rate;
    if (left === 0) break;
  }
  if (left === 0) return best;

  // Filling greedily can block the last of the demand, which then stays as it is routed now.
  const topUp = (rates: number[], now: readonly number[]): number[] =>
    rates.map((rate, at) => rate + (now[at] * left) / demandMbps);
  return { y: topUp(best.y, present.y), x: best.x.map((rates, q) => topUp(rates, present.x[q])) };
}

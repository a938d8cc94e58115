// The fast approximation algorithm. Line numbers are the paper's.
import { divided, peakOf, sum } from "@sentinel/model";
import type { CaseFlow, TeBt } from "../te-bt.ts";
import { appraise, reroute, type Appraisal } from "./algorithm-2.ts";
import { loadsOf, type LinkState, type Routing } from "./routing.ts";

export interface Approximation {
  /** By flow. */
  readonly routings: Routing[];
  readonly lambda: number;
  /** How often lines 12 to 19 ran. */
  readonly iterations: number;
}

export function fastApproximation(problem: TeBt, epsilon: number): Approximation {
  const { capacityMbps: C, circuit } = problem;
  const linkCount = C.length - circuit.links.length;
  const betaFor = (lambda: number): number => (2 * (1 + epsilon) * Math.log(linkCount / epsilon)) / (lambda * epsilon);

  const routings = problem.flows.map((flow) => initialRouting(flow, C)); // 1-8
  const initialPeak = peakOf(loadsOf(problem, routings), C).maxUtilization; // 9-10
  if (initialPeak === 0 || routings.length === 0) return { routings, lambda: initialPeak, iterations: 0 };
  let beta = betaFor(initialPeak); // 11
  let links = linkState(problem, routings, beta); // 14-16
  let flows = appraise(problem, routings, links, epsilon);

  for (let iterations = 1; ; iterations++) {
    const gamma = Math.min(1, epsilon / (8 * beta * links.lambda)); // 13
    reroute(routings, flows, gamma); // 17
    links = linkState(problem, routings, beta); // 18, and 14-16 of the next pass
    // The β of line 11 ensures R1 only while λ stays near its first value. After that no rerouting would restore it.
    if (!holdsR1(problem, links, epsilon, linkCount)) {
      beta = betaFor(links.lambda);
      links = linkState(problem, routings, beta);
    }
    flows = appraise(problem, routings, links, epsilon);
    if (holdsR2(flows, epsilon)) return { routings, lambda: links.lambda, iterations }; // 19
  }
}

/** In proportion to φ, the capacity of a path's narrowest link. */
function initialRouting({ demandMbps, tunnels }: CaseFlow, C: Float64Array): Routing {
  const phi = (links: readonly number[]): number => Math.min(...links.map((l) => C[l]));
  const widths = tunnels.map(({ links, backups, isUsable }) => {
    // A broken tunnel goes on as wide as its widest backup. One that ends at its own ingress has no link at all.
    const width = Math.min(phi(links), backups.length > 0 ? Math.max(...backups.map(phi)) : Infinity);
    return !isUsable ? 0 : width < Infinity ? width : 1;
  });
  const y = divided(demandMbps, widths);
  return { y, x: tunnels.map(({ backups }, q) => divided(y[q], backups.map(phi))) };
}

function linkState(problem: TeBt, routings: readonly Routing[], beta: number): LinkState {
  const { capacityMbps: C, circuit } = problem;
  const loadMbps = loadsOf(problem, routings);
  const lambda = peakOf(loadMbps, C).maxUtilization;
  // Line 15 over e^(βλ), so that it cannot overflow. Every use of H compares costs, so the factor cancels.
  const H = loadMbps.map((load, l) => Math.exp(beta * (load / C[l] - lambda)) / C[l]);
  for (const l of circuit.links) H[l] = 0;
  return { loadMbps, lambda, H };
}

/** Each link is nearly as full as the fullest, (3), or nearly free, (4). */
function holdsR1({ capacityMbps: C }: TeBt, links: LinkState, epsilon: number, linkCount: number): boolean {
  const { loadMbps, lambda, H } = links;
  const total = H.reduce((all, cost, l) => all + C[l] * cost, 0);
  return H.every(
    (cost, l) => loadMbps[l] >= (lambda * C[l]) / (1 + epsilon) || C[l] * cost <= (epsilon / linkCount) * total,
  );
}

/** The badly routed flows bear little of the cost, (5). */
function holdsR2(flows: readonly Appraisal[], epsilon: number): boolean {
  return sum(flows.map(({ M, cheapest }) => (cheapest ? M : 0))) <= epsilon * sum(flows.map(({ M }) => M));
}

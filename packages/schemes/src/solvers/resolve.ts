import { backupsByTunnel, type PlanOptions } from "@sentinel/model";
import type { WholeFailure, WholePlan } from "@sentinel/proto";
import { dropUnusedSpares, Graph, withRisks } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import { loadHighs } from "../lp/linear-program.ts";
import { seeded } from "../random.ts";
import { failureOf } from "../repair.ts";
import { solveExactly } from "./exact.ts";
import { solveAsInPaper } from "./paper/algorithm-3.ts";
import { repairFrom, teBtOf, type Decision, type TeBt } from "./te-bt.ts";

export interface SolverOptions {
  /** The accuracy of `paper`, above 0 and up to 1. Default 0.5. */
  readonly epsilon?: number;
  /** Of the rounding in `paper`. Default 1. */
  readonly seed?: number;
  /** How many of the shortest paths a victim's backup is chosen from. Default 15. */
  readonly candidates?: number;
  /** For each program that HiGHS solves. Default 10,000 for a case of `exact`, and 600,000 for any other. */
  readonly timeLimitMs?: number;
}

export const SOLVER_DEFAULTS = { epsilon: 0.5, seed: 1, candidates: 15, mipLimitMs: 10_000, lpLimitMs: 600_000 };

/**
 * Solves every case of a plan again, over the same tunnels. The plan's bounds still hold, as they cover all detours.
 * `exact` also starts from its backups and weights, so it never does worse. Risks build on the circuits' backups,
 * so the default solver plans them again.
 */
export async function resolveCases(
  plan: WholePlan,
  solver: "paper" | "exact",
  options: PlanOptions & SolverOptions,
  onProgress: (done: number) => void = () => undefined,
): Promise<WholePlan> {
  const {
    epsilon = SOLVER_DEFAULTS.epsilon,
    seed = SOLVER_DEFAULTS.seed,
    candidates = SOLVER_DEFAULTS.candidates,
    timeLimitMs = SOLVER_DEFAULTS.mipLimitMs,
  } = options;
  const evaluator = new Evaluator(plan.network, plan.flows);
  const graph = new Graph(plan.network, options.metric);
  // Section IV-A keeps every P_i off the ingress.
  const backupsAvoidIngress = solver === "paper" || options.backupsAvoidIngress;
  const highs = solver === "exact" ? await loadHighs() : undefined;

  const failures = plan.failures.map((known, done): WholeFailure => {
    onProgress(done);
    const problem = teBtOf(evaluator, graph, known, { candidates, backupsAvoidIngress });
    const { decisions, gap } = highs
      ? solveExactly(highs, problem, decisionsIn(known, problem), timeLimitMs)
      : { decisions: solveAsInPaper(problem, epsilon, seeded(seed, known.name)), gap: undefined };
    const failure = failureOf(evaluator, known, repairFrom(problem, decisions), known.settled.lowerBound);
    const anyPathBound = Math.min(known.settled.anyPathBound ?? 0, failure.settled.lowerBound);
    return { ...failure, settled: { ...failure.settled, ...(gap !== undefined && { mipGap: gap }), anyPathBound } };
  });
  return withRisks({ ...plan, ...dropUnusedSpares(plan.flows, failures) }, options);
}

function decisionsIn(failure: WholeFailure, { flows }: TeBt): Decision[] {
  const backupOf = backupsByTunnel(failure);
  const newWeights = new Map(failure.reweights.map(({ flow, weights }) => [flow, weights]));
  return flows.map(({ position, demandMbps, tunnels }) => ({
    rates: tunnels.map(({ weight }, q) => demandMbps * (newWeights.get(position)?.[q] ?? weight)),
    backups: tunnels.map(({ id }) => backupOf.get(id)?.links),
  }));
}

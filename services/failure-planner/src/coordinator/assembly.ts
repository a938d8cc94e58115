// From a baseline's record to a checked plan, with the very function that the command uses. The caller finds the workers.
import { judgePlan, largest } from "@sentinel/model";
import type { PackedBaseline, PackedFailure, PackedPlan, PlanOptions } from "@sentinel/model";
import type { PlanInfo } from "@sentinel/proto/api";
import { baselineIn, columnsRecordIn, columnsRecordOf, hasColumns } from "@sentinel/store";
import type { FinishedPlan, Plans } from "@sentinel/store";
import { indexTable, mendCases, planInRounds, settingsFrom } from "@sentinel/te";
import type { BaselineIndex, PackedResult, PackedRound } from "@sentinel/te";
import type { EarlierPlans, Purpose } from "./earlier-plans.ts";
import { checkFigures } from "./figure-check.ts";

/** A baseline, with the cases that need no worker. */
export interface Groundwork {
  readonly name: string;
  readonly bodyRecord: Buffer;
  readonly routed: PackedBaseline;
  readonly options: PlanOptions;
  readonly index: BaselineIndex | undefined;
  readonly mended: readonly PackedFailure[];
  readonly mendedInARow: number;
  readonly decodingMs: number;
  readonly mendingMs: number;
}

export interface AssembledPlan extends FinishedPlan {
  readonly figures: Partial<PlanInfo>;
  /** With the time that the rounds took. */
  readonly tookMs: number;
}

export async function layGroundwork(
  purpose: Purpose,
  bodyRecord: Buffer,
  earlierPlans: EarlierPlans,
): Promise<Groundwork> {
  const startMs = performance.now();
  const { options: given, ...routed } = baselineIn(bodyRecord);
  const options = settingsFrom(given);
  const decodedMs = performance.now();
  const earlier = hasColumns(bodyRecord) ? await earlierPlans.toMend(purpose, options) : undefined;
  const index = earlier && indexTable(routed, options);
  const mended = index ? mendCases(index, earlier.plan) : [];
  const mendedInARow = earlier && mended.length > 0 ? earlier.mendedInARow + 1 : 0;
  const times = { decodingMs: decodedMs - startMs, mendingMs: performance.now() - decodedMs };
  return { name: purpose.name, bodyRecord, routed, options, index, mended, mendedInARow, ...times };
}

/** A large plan is written as a draft. Redis works on that while the figures are checked. */
export async function assemble(
  groundwork: Groundwork,
  plans: Plans,
  solve: (round: PackedRound) => Promise<PackedResult[]>,
): Promise<AssembledPlan> {
  const { name, routed, options, index, mended } = groundwork;
  const startMs = performance.now();
  const asked = new Set<string>();
  const runRound = (round: PackedRound): Promise<PackedResult[]> => {
    for (const circuit of round.circuits) asked.add(circuit);
    return solve(round);
  };
  const plan = await planInRounds(routed, options, runRound, { index, mended });
  const solved = plan.failures.filter((failure) => asked.has(failure.name));
  const finished = { plan, large: largePartsOf(plan, groundwork) };
  const [draft, tookMs] = await Promise.all([
    finished.large && plans.writeDraft(name, finished),
    checkFigures(plan, solved).then(() => performance.now() - startMs),
  ]);
  const figures = { ...figuresOf(plan), mendedCount: plan.failures.length - solved.length };
  return { ...finished, draft, figures, tookMs };
}

function largePartsOf({ flows }: PackedPlan, groundwork: Groundwork): FinishedPlan["large"] {
  const { bodyRecord, routed, options, mendedInARow } = groundwork;
  if (!hasColumns(bodyRecord)) return undefined;
  const columnsRecord = flows === routed.flows ? columnsRecordIn(bodyRecord) : columnsRecordOf(flows);
  return { columnsRecord, lineage: { options, mendedInARow } };
}

function figuresOf(plan: PackedPlan): Partial<PlanInfo> {
  const { failures } = plan;
  const risks = plan.risks?.cases ?? [];
  const { verdict, cases } = judgePlan(plan);
  const fullest = cases.toSorted((a, b) => b.settledUtilization - a.settledUtilization).at(0);
  return {
    verdict,
    worstCircuit: verdict.worstFailure,
    peakCircuit: fullest?.name ?? "",
    worstUtilization: fullest?.settledUtilization ?? 0,
    unprotectedMbps: largest(failures.map(({ settled }) => settled.lostMbps)),
    riskCount: risks.length,
    riskCutOffMbps: largest(risks.map(({ risk }) => risk?.cutOffMbps ?? 0)),
    riskAvoidableMbps: largest(risks.map(({ transient }) => transient.avoidableMbps ?? 0)),
    unroutableMbps: verdict.baseline.noPathMbps,
  };
}

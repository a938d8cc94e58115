// Plans each matrix of the input, which mostly has one, and puts each plan through the gate.
import type { NetworkInput } from "@sentinel/formats";
import {
  circuitNamesOf,
  count,
  exceeds,
  judgePlan,
  matrixLabel,
  withoutCircuits,
  worstPlanFirst,
} from "@sentinel/model";
import type { JudgedCase, JudgedPlan, PackedPlan } from "@sentinel/model";
import { routeBaseline } from "@sentinel/te";
import { adviseOnMoving, breachesOf, failCheck, peakText, type Breach, type Gate, type Remedy } from "./gate.ts";
import { makePlan, type Planning } from "./make-plan.ts";
import { matrixToPlan } from "./reading.ts";

export interface MatrixResult extends Pick<JudgedPlan, "verdict" | "severity"> {
  readonly matrix: number;
  readonly baselineUtilization: number;
  readonly breaches: readonly Breach[];
}

export interface PlannedMatrices {
  /** Worst first. */
  readonly results: readonly MatrixResult[];
  /** Of the worst matrix. No other is kept. */
  readonly plan: PackedPlan;
  readonly judged: JudgedPlan;
  readonly notes: readonly string[];
}

const inputFor = (input: NetworkInput, matrix: number): NetworkInput =>
  input.series ? { ...input, demands: input.series.read(matrix) } : input;

async function planMatrix(
  input: NetworkInput,
  matrix: number,
  planning: Planning,
  gate: Gate,
): Promise<PlannedMatrices> {
  const { plan, notes } = await makePlan(inputFor(input, matrix), planning);
  const judged = judgePlan(plan);
  planning.stopwatch.endOf("failuresMs");
  const { verdict, severity } = judged;
  const baselineUtilization = plan.baseline.maxUtilization;
  const breaches = breachesOf(judged, baselineUtilization, gate);
  return { results: [{ matrix, verdict, severity, baselineUtilization, breaches }], plan, judged, notes };
}

export async function planMatrices(input: NetworkInput, planning: Planning, gate: Gate): Promise<PlannedMatrices> {
  let worst = await planMatrix(input, 0, planning, gate);
  const results = [...worst.results];
  for (let matrix = 1; matrix < (input.series?.names.length ?? 1); matrix++) {
    const next = await planMatrix(input, matrix, planning, gate);
    results.push(...next.results);
    if (worstPlanFirst(next.judged.severity, worst.judged.severity) < 0) worst = next;
  }
  return { ...worst, results: results.sort((a, b) => worstPlanFirst(a.severity, b.severity)) };
}

const BEYOND_MOVING = {
  loss: "new weights give no traffic a path",
  baseline: "it leaves the baseline as it is",
  transient: "it leaves the transient state as it is",
} as const;

/** With every flow free to take any path that the case leaves. That costs one baseline, far less than a plan with moves. */
function boundOn({ served }: JudgedCase, input: NetworkInput, { file, flags, crew }: Planning): number {
  const { network } = withoutCircuits(input.network, [], circuitNamesOf(input.network, served));
  const { demands } = matrixToPlan(input, file, flags, "packed", crew);
  return routeBaseline(network, { ...demands, pins: undefined }, {}, crew).baseline.lowerBound;
}

async function remedyFor(
  failed: readonly MatrixResult[],
  input: NetworkInput,
  planning: Planning,
  gate: Gate,
): Promise<Remedy> {
  for (const { kind } of failed.flatMap(({ breaches }) => breaches))
    if (kind !== "settled") return { mends: false, since: BEYOND_MOVING[kind] };

  const { maxUtilization: limit = Infinity } = gate;
  const moving = { ...input, options: { ...input.options, moveUnaffected: true } };
  const here: Planning = { ...planning, flags: { ...planning.flags, solver: "sentinel", cluster: false } };
  let peak = 0;
  for (const { matrix, breaches } of failed) {
    const { worst } = breaches[0];
    const bound = worst ? boundOn(worst, inputFor(input, matrix), here) : 0;
    if (worst && exceeds(bound, limit))
      return { mends: false, since: `with ${worst.name} down, no routing has a peak below ${peakText(bound, limit)}` };
    const [tried] = (await planMatrix(moving, matrix, here, gate)).results;
    if (tried.breaches.length > 0) return { mends: false, since: `with it, ${tried.breaches[0].text}` };
    peak = Math.max(peak, tried.severity.settledUtilization);
  }
  return { mends: true, since: `with it, that peak falls to ${peakText(peak, limit)}` };
}

/** Says what has failed, if anything has, and whether `--move-unaffected` would mend it. */
export async function enforce(
  results: readonly MatrixResult[],
  input: NetworkInput,
  planning: Planning,
  gate: Gate,
): Promise<void> {
  const failed = results.filter(({ breaches }) => breaches.length > 0);
  if (failed.length === 0) return;
  const [{ matrix, breaches }] = failed;
  const where = input.series
    ? `in ${failed.length} of ${count(results.length, "matrix", "matrices")}; in matrix ${matrixLabel(matrix, input.series.names[matrix])}, `
    : "";
  for (const { text } of breaches) failCheck(where + text);
  if (!input.options.moveUnaffected) await adviseOnMoving(() => remedyFor(failed, input, planning, gate));
}

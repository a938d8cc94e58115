import { ALONE, flowsWith, packFlows, unpackFailure, unpackPlan } from "@sentinel/model";
import type { Crew, PackedBaseline, PackedFailure, PackedPlan, PlanOptions, RoutedNetwork } from "@sentinel/model";
import { planVersionFor, type Demand, type Flow, type Network, type WholePlan } from "@sentinel/proto";
import { packDemands } from "./baseline/demands.ts";
import { routeBaseline } from "./baseline/route-baseline.ts";
import { ExtraTunnels, type ChangedFlows } from "./extra-tunnels.ts";
import { indexBaseline, indexForRound, indexTable, type BaselineIndex } from "./failure/baseline-index.ts";
import { planCircuits, type CircuitRound } from "./failure/plan-circuits.ts";
import { packResult, SOLVE_CASES, solveCase, unpackResult } from "./failure/solve-case.ts";
import type { CaseResult, PackedResult } from "./failure/solve-case.ts";
import { indexWithBackups } from "./later-cases.ts";
import { planMoves } from "./moves/plan-moves.ts";
import { recorded, settingsFrom } from "./options.ts";
import { planRisks, type PlannedBackups, type RiskRunner } from "./risk/plan-risks.ts";

/** Calls `solveCase` for each circuit or risk, anywhere and in any order, and returns the results in the names' order. */
export type CaseRunner = (index: BaselineIndex, circuits: readonly string[]) => Promise<CaseResult[]>;
/** The same for `solvePacked`. */
export type PackedRunner = (index: BaselineIndex, circuits: readonly string[]) => Promise<PackedResult[]>;

const inThisThread: CaseRunner = (index, circuits) =>
  Promise.resolve(circuits.map((circuit) => solveCase(index, circuit)));

/** Spreads the cases over a crew, and tells `onProgress` how many are done. */
export const runnerOn =
  (crew: Crew, onProgress?: (done: number) => void): PackedRunner =>
  async (index, names) => {
    const results: PackedResult[] = [];
    for await (const result of crew.map(SOLVE_CASES, { index, names }, names.length)) {
      results.push(result);
      onProgress?.(results.length);
    }
    return results;
  };

/** What one round of cases is solved against: `indexBaseline({ network, flows, baseline }, options)`. */
export interface Round {
  /** From 1. */
  readonly number: number;
  /** A flow that has gained no tunnel is the same object as in the baseline. */
  readonly flows: readonly Flow[];
  readonly options: PlanOptions;
  /** The names of its cases: circuits, or in the last round risks. */
  readonly circuits: readonly string[];
  /** Only in the rounds that build on the circuits' cases. `index` is `indexWithBackups` of the index above and `backups`. */
  readonly later?: { readonly backups: PlannedBackups; readonly index: BaselineIndex };
}

/** A `Round` by how it differs from the baseline: its index is `indexForRound(indexTable(baseline), changed, options)`. */
export type PackedRound = CircuitRound & Pick<Round, "later">;

/** The baseline, and the case of every circuit and risk. The plan is the same however `runCases` spreads the work. */
export async function planNetwork(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions = {},
  runCases?: CaseRunner,
): Promise<WholePlan> {
  const routed = routeBaseline(network, packDemands(network, demands), options);
  const run: PackedRunner | undefined =
    runCases && (async (index, names) => (await runCases(index, names)).map(packResult));
  return unpackPlan(await planPacked(routed, options, run));
}

/** The second half of `planNetwork`, with no object for each flow. Only risks and moves unpack the cases. */
export async function planPacked(
  routed: PackedBaseline,
  options: PlanOptions = {},
  runCases = runnerOn(ALONE),
  crew = ALONE,
): Promise<PackedPlan> {
  const index = indexTable(routed, options, crew);
  const runRound = ({ later, changed, options: ofRound, circuits }: PackedRound): Promise<PackedResult[]> =>
    runCases(later?.index ?? indexForRound(index, changed, ofRound, circuits, crew), circuits);
  return planInRounds(routed, options, runRound, { index, crew });
}

/** What saves `planInRounds` time, if its caller has it. */
interface HeadStart {
  readonly crew?: Crew;
  /** `indexTable` of the baseline. */
  readonly index?: BaselineIndex;
  /** What `mendCases` has made of an earlier plan. */
  readonly mended?: readonly PackedFailure[];
}

/** The same through rounds that can be sent to other machines. Given the same results it asks for the same rounds. */
export async function planInRounds(
  routed: PackedBaseline,
  options: PlanOptions,
  runRound: (round: PackedRound) => Promise<PackedResult[]>,
  { index: baselineIndex, mended, crew }: HeadStart = {},
): Promise<PackedPlan> {
  const { network, baseline } = routed;
  const settings = settingsFrom(options);
  const extra = new ExtraTunnels(network, routed.flows, settings);
  let number = 0;
  const runCircuits = (round: CircuitRound): Promise<PackedResult[]> => runRound({ ...round, number: ++number });
  let failures = await planCircuits(network, extra, settings, runCircuits, mended);
  const head = { formatVersion: planVersionFor(network), network, baseline, options: recorded(settings) };

  // As a worker makes it. To add the loads up again over split tunnels would round them otherwise.
  const indexWith = (changed: ChangedFlows): BaselineIndex =>
    indexForRound((baselineIndex ??= indexTable(routed, settings)), changed, settings);
  const runnerWith =
    (changed: ChangedFlows): RiskRunner =>
    async (index, circuits, backups) => {
      const round = { number: ++number, changed, options: settings, circuits };
      return (await runRound({ ...round, later: { backups, index } })).map(unpackResult);
    };
  if (settings.moveUnaffected) {
    const backups = { failures: failures.map(unpackFailure), deeper: [] };
    failures = await planMoves(routed, extra, backups.failures, (circuits, changed) =>
      runnerWith(changed)(indexWithBackups(indexWith(changed), backups), circuits, backups),
    );
  }
  const changed = network.protection && extra.changed();
  const risks = changed && (await planRisks(indexWith(changed), failures.map(unpackFailure), runnerWith(changed)));
  return { ...head, flows: extra.table(crew), failures, ...(risks && { risks }) };
}

/** `planInRounds` with objects. */
export async function planFailures(
  routed: RoutedNetwork,
  options: PlanOptions,
  runRound: (round: Round) => Promise<CaseResult[]>,
): Promise<WholePlan> {
  const packed = { ...routed, flows: packFlows(routed.network, routed.flows) };
  const plan = await planInRounds(packed, options, async ({ changed, ...round }) =>
    (await runRound({ ...round, flows: flowsWith(routed.flows, changed) })).map(packResult),
  );
  return unpackPlan(plan);
}

/** Plans the risks of a plan whose circuits are planned, in place of any that it has. */
export async function withRisks(
  plan: WholePlan,
  options: PlanOptions,
  runCases: RiskRunner = inThisThread,
): Promise<WholePlan> {
  const risks = await planRisks(indexBaseline(plan, options), plan.failures, runCases);
  return risks ? { ...plan, risks } : plan;
}

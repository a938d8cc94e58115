import { ALONE, packFlows, packPlan, unpackPlan } from "@sentinel/model";
import type { Crew, FlowTable, PackedBaseline, PackedPlan, PlanOptions, RoutedNetwork } from "@sentinel/model";
import type { Demand, Flow, Network, Tunnel, WholePlan } from "@sentinel/proto";
import { packDemands } from "./baseline/demands.ts";
import { routeBaseline } from "./baseline/route-baseline.ts";
import { dropUnusedSpares, flowsWith } from "./extra-tunnels.ts";
import { indexBaseline, indexForRound, indexTable, type BaselineIndex } from "./failure/baseline-index.ts";
import { planCircuits, type CircuitRound } from "./failure/plan-circuits.ts";
import { packResult, SOLVE_CASES, solveCase, unpackResult } from "./failure/solve-case.ts";
import type { CaseResult, PackedResult } from "./failure/solve-case.ts";
import { indexWithBackups } from "./later-cases.ts";
import { planMoves } from "./moves/plan-moves.ts";
import { settingsFrom, type Settings } from "./options.ts";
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

/** The second half of `planNetwork`, with no object for each flow or backup unless there are risks or moves. */
export async function planPacked(
  routed: PackedBaseline,
  options: PlanOptions = {},
  runCases = runnerOn(ALONE),
): Promise<PackedPlan> {
  const index = indexTable(routed, options);
  return planInRounds(routed, options, (round) =>
    runCases(round.later?.index ?? indexForRound(index, round.changed, round.options, round.circuits), round.circuits),
  );
}

/** The same through rounds that can be sent to other machines. Given the same results it asks for the same rounds. */
export async function planInRounds(
  routed: PackedBaseline,
  options: PlanOptions,
  runRound: (round: PackedRound) => Promise<PackedResult[]>,
): Promise<PackedPlan> {
  const settings = settingsFrom(options);
  let number = 0;
  const plan = await planCircuits(routed, settings, (round) => runRound({ ...round, number: ++number }));
  if (!settings.moveUnaffected && !routed.network.protection) return plan;
  return packPlan(
    await withLaterRounds(unpackPlan(plan), settings, async ({ flows, circuits, later }) => {
      const changed = changedTunnels(routed.flows, flows);
      return (await runRound({ number: ++number, changed, options: settings, circuits, later })).map(unpackResult);
    }),
  );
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

/** The flows that have gained or lost tunnels. A tunnel keeps its path, and its weight unless it is split. */
function changedTunnels({ tunnelStart, tunnelId }: FlowTable, flows: readonly Flow[]): Map<number, Tunnel[]> {
  const changed = new Map<number, Tunnel[]>();
  flows.forEach(({ tunnels }, flow) => {
    const isSame =
      tunnels.length === tunnelStart[flow + 1] - tunnelStart[flow] &&
      tunnels.every(({ id }, ordinal) => id === tunnelId[tunnelStart[flow] + ordinal]);
    if (!isSame) changed.set(flow, tunnels);
  });
  return changed;
}

/** Adds the moves of `moveUnaffected` and the risks to a plan whose circuits are planned. */
async function withLaterRounds(
  first: WholePlan,
  settings: Settings,
  runRound: (round: Required<Omit<Round, "number">>) => Promise<CaseResult[]>,
): Promise<WholePlan> {
  let plan = first;
  if (settings.moveUnaffected) {
    const moved = await planMoves(plan, settings, (flows, failures, circuits) => {
      const backups = { failures, deeper: [] };
      const index = indexWithBackups(indexBaseline({ ...first, flows }, settings), backups);
      return runRound({ flows, options: settings, circuits, later: { backups, index } });
    });
    plan = { ...first, ...dropUnusedSpares(moved.flows, moved.failures) };
  }
  return withRisks(plan, settings, (index, circuits, backups) =>
    runRound({ flows: plan.flows, options: settings, circuits, later: { backups, index } }),
  );
}

/** Plans the risks of a plan whose circuits are planned, in place of any that it has. */
export async function withRisks(
  plan: WholePlan,
  options: PlanOptions,
  runCases: RiskRunner = inThisThread,
): Promise<WholePlan> {
  const risks = await planRisks(plan, options, runCases);
  return risks ? { ...plan, risks } : plan;
}

import { circuitsOf, type PlanOptions, type RoutedNetwork } from "@sentinel/model";
import { planVersionFor, type Demand, type Flow, type Network, type WholePlan } from "@sentinel/proto";
import { addExtraTunnels, dropUnusedSpares } from "./baseline/extra-tunnels.ts";
import { planBaseline } from "./baseline/plan-baseline.ts";
import { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
import { POOR_GAP } from "./failure/case-search.ts";
import { solveCase, type CaseResult } from "./failure/solve-case.ts";
import { planMoves } from "./moves/plan-moves.ts";
import { settingsFrom } from "./options.ts";
import { planRisks, type PlannedBackups, type RiskRunner } from "./risk/plan-risks.ts";
import { indexWithBackups } from "./later-cases.ts";

/** Each round but the last may add tunnels. Most plans need two. */
const MOST_ROUNDS = 4;

/** Calls `solveCase` for each circuit or risk, anywhere and in any order, and returns the results in the names' order. */
export type CaseRunner = (index: BaselineIndex, circuits: readonly string[]) => Promise<CaseResult[]>;

const inThisThread: CaseRunner = (index, circuits) =>
  Promise.resolve(circuits.map((circuit) => solveCase(index, circuit)));

/** What one round of cases is solved against: `indexBaseline({ network, flows }, options)`. */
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

/** The baseline, and the case of every circuit and risk. The plan is the same however `runCases` spreads the work. */
export async function planNetwork(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions = {},
  runCases: CaseRunner = inThisThread,
): Promise<WholePlan> {
  return planFailures(planBaseline(network, demands, options), options, (round) =>
    runCases(round.later?.index ?? indexBaseline({ network, flows: round.flows }, round.options), round.circuits),
  );
}

/** The second half of `planNetwork`. Given the same results it asks for the same rounds, so it can be replayed. */
export async function planFailures(
  routed: RoutedNetwork,
  options: PlanOptions,
  runRound: (round: Round) => Promise<CaseResult[]>,
): Promise<WholePlan> {
  const settings = settingsFrom(options);
  const { network } = routed;
  const results = new Map<string, CaseResult>();
  let { flows } = routed;
  let unsolved = circuitsOf(network).map(({ name }) => name);

  let round = 1;
  for (; unsolved.length > 0; round++) {
    const extraTunnels = settings.extraTunnels && round < MOST_ROUNDS;
    const solved = await runRound({ number: round, flows, options: { ...settings, extraTunnels }, circuits: unsolved });
    for (const result of solved) results.set(result.failure.name, result);

    const before = flows;
    flows = addExtraTunnels(network, before, round === 1 ? solved : solved.filter(isFarFromBound), settings);
    // A new tunnel is open to every case that affects its flow, so each of those needs new weights and a new bound.
    unsolved = circuitsAffecting(
      network,
      flows.filter((flow, position) => flow !== before[position]),
    );
  }

  const failures = [...results.values()].map(({ failure }) => failure);
  const head = { formatVersion: planVersionFor(network), network, baseline: routed.baseline };
  let plan = { ...head, ...dropUnusedSpares(flows, failures) };
  if (settings.moveUnaffected) {
    const moved = await planMoves(plan, settings, (extended, fitted, circuits) => {
      const backups = { failures: fitted, deeper: [] };
      const index = indexWithBackups(indexBaseline({ network, flows: extended }, settings), backups);
      return runRound({ number: round++, flows: extended, options: settings, circuits, later: { backups, index } });
    });
    plan = { ...head, ...dropUnusedSpares(moved.flows, moved.failures) };
  }
  return withRisks(plan, settings, (index, circuits, backups) =>
    runRound({ number: round, flows: plan.flows, options: settings, circuits, later: { backups, index } }),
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

/** After the first round, only such cases get more tunnels. */
function isFarFromBound({ failure: { settled }, splits }: CaseResult): boolean {
  return splits.length > 0 || settled.maxUtilization > settled.lowerBound * (1 + POOR_GAP);
}

function circuitsAffecting({ links }: Network, flows: readonly Flow[]): string[] {
  const weighted = flows.flatMap(({ tunnels }) => tunnels.filter(({ weight }) => weight > 0));
  return [...new Set(weighted.flatMap((tunnel) => tunnel.links.map((link) => links[link].circuit)))];
}

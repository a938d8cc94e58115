import { PLAN_FORMAT_VERSION, type Demand, type Flow, type Network, type WholePlan } from "@sentinel/proto";
import { routeBaseline } from "./baseline/route-baseline.ts";
import { addSpares, dropUnusedSpares } from "./baseline/spare-tunnels.ts";
import { indexBaseline, type BaselineIndex } from "./failure/baseline-index.ts";
import { solveCase, type CaseResult } from "./failure/solve-case.ts";
import { circuitsOf } from "./graph.ts";
import { settingsFrom, type PlanOptions } from "./options.ts";

/** Calls `solveCase` for each circuit, anywhere and in any order, and returns the results in the circuits' order. */
export type CaseRunner = (index: BaselineIndex, circuits: readonly string[]) => Promise<CaseResult[]>;

const inThisThread: CaseRunner = (index, circuits) =>
  Promise.resolve(circuits.map((circuit) => solveCase(index, circuit)));

/** The baseline and every single-circuit failure case. The plan is the same however `runCases` spreads the work. */
export async function planNetwork(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions = {},
  runCases: CaseRunner = inThisThread,
): Promise<WholePlan> {
  const settings = settingsFrom(options);
  const circuits = circuitsOf(network).map(({ name }) => name);
  const { flows: weighted, baseline } = routeBaseline(network, demands, settings);
  const firstRound = await runCases(indexBaseline({ network, flows: weighted }, settings), circuits);

  // A spare is open to every case that affects its flow, so each of those needs new weights and a new bound.
  const spares = firstRound.flatMap((result) => result.spares);
  const flows = addSpares(network, weighted, spares, settings);
  const extended = flows.filter((flow, position) => flow !== weighted[position]);
  const stale = circuitsAffecting(network, extended);
  const secondRound =
    stale.length === 0
      ? []
      : await runCases(indexBaseline({ network, flows }, { ...settings, spareTunnels: false }), stale);

  // A later entry replaces an earlier one and keeps its place.
  const failures = new Map([...firstRound, ...secondRound].map(({ failure }) => [failure.name, failure]));
  return { formatVersion: PLAN_FORMAT_VERSION, network, baseline, ...dropUnusedSpares(flows, [...failures.values()]) };
}

function circuitsAffecting({ links }: Network, flows: readonly Flow[]): string[] {
  const weighted = flows.flatMap(({ tunnels }) => tunnels.filter(({ weight }) => weight > 0));
  return [...new Set(weighted.flatMap((tunnel) => tunnel.links.map((link) => links[link].circuit)))];
}

import { risksOf, visibleLinksFinder, type Down } from "@sentinel/model";
import type { DeeperBackup, Failure, WholeFailure, WholeRiskPlan } from "@sentinel/proto";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import type { CaseResult } from "../failure/solve-case.ts";
import { Graph } from "../graph.ts";
import { BackupTable } from "./backup-table.ts";
import { Deepening } from "./deepening.ts";
import { RiskSearch } from "./risk-search.ts";

/** What the cases of risks are solved against, beyond the flows. */
export interface PlannedBackups {
  readonly failures: Failure[];
  readonly deeper: DeeperBackup[];
}

/** Returns `solveCase(index, name)` for each name, in order. Another machine makes the same index from `backups`. */
export type RiskRunner = (
  index: BaselineIndex,
  names: readonly string[],
  backups: PlannedBackups,
) => Promise<CaseResult[]>;

/**
 * The deeper backups and the case of each risk, given the circuits' cases. Undefined if there is no risk.
 * Risks share deeper backups, so those are chosen here, one risk after the other. The cases are then independent.
 */
export async function planRisks(
  index: BaselineIndex,
  failures: WholeFailure[],
  runCases: RiskRunner,
): Promise<WholeRiskPlan | undefined> {
  const risks = risksOf(index.network);
  if (risks.length === 0) return undefined;
  const graph = new Graph(index.network, index.settings.metric);
  const table = BackupTable.of(index, graph, failures, []);
  const deepening = new Deepening(index, graph, table, risks);

  for (const risk of risks) deepening.coverTunnels(risk);
  coverCases(deepening, index, graph, failures);
  deepening.coverPairs(0);

  const deeper = table.describeFrom(table.flat.firstDeeper);
  const names = risks.map(({ name }) => name);
  const solved = await runCases({ ...index, backups: table.flat }, names, { failures, deeper });
  const cases = solved.map(({ failure }) => failure);

  const firstLate = table.count;
  coverCases(deepening, index, graph, cases);
  deepening.coverPairs(firstLate);
  const late = table.describeFrom(firstLate);
  // Traffic that is cut off may now go further before it is lost, which changes the transient loads.
  const search = new RiskSearch(index, graph, table);
  const mayReachLate = ({ links }: Down): boolean =>
    late.some(({ dead }) => dead.every((link) => links.includes(link)));
  return {
    cases: cases.map((each) => (mayReachLate(each) ? { ...each, transient: search.survey(each).transient } : each)),
    backups: [...deeper, ...late],
  };
}

/**
 * The agent hears of a risk's circuits one by one, and on the way it picks the case of each part that has one. So the
 * spares and paths that such a case brings into use must survive the whole risk, as the baseline's tunnels do.
 */
function coverCases(deepening: Deepening, index: BaselineIndex, graph: Graph, cases: readonly WholeFailure[]): void {
  const visibleLinksOf = visibleLinksFinder(index.network);
  const routes = new Map<Down, { spares: number[]; paths: number[][] }>();
  for (const failure of cases) {
    const spares = failure.reweights.flatMap(({ flow, weights }) =>
      weights.flatMap((weight, ordinal) => {
        const tunnel = index.tunnelStart[flow] + ordinal;
        return weight > 0 && index.tunnelWeight[tunnel] === 0 ? tunnel : [];
      }),
    );
    const paths = failure.risk?.reroutes.flatMap((reroute) => reroute.paths.map(({ links }) => links)) ?? [];
    if (spares.length + paths.length === 0) continue;

    const known = failure.risk ? visibleLinksOf(failure) : failure.links;
    // An island that fails whole has no visible link, so a report of any of its circuits can bring its case into use.
    const telltales = known.length > 0 ? [known[0]] : failure.links;
    for (const risk of new Set(telltales.flatMap((link) => deepening.risksWith[graph.circuitOf[link]]))) {
      if (risk.name === failure.name || !known.every((link) => risk.links.includes(link))) continue;
      const before = routes.get(risk) ?? { spares: [], paths: [] };
      routes.set(risk, { spares: before.spares.concat(spares), paths: before.paths.concat(paths) });
    }
  }
  for (const [risk, { spares, paths }] of routes) deepening.coverRoutes(risk, spares, paths);
}

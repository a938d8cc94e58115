import { risksOf, type Down } from "@sentinel/model";
import { SentinelError, type WholeFailure } from "@sentinel/proto";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { Graph } from "../graph.ts";
import { BackupTable, type FlatBackups } from "./backup-table.ts";
import type { PlannedBackups } from "./plan-risks.ts";
import { RiskSearch } from "./risk-search.ts";

/** Makes an index into one for which `solveCase` solves risks. */
export function indexForRisks(index: BaselineIndex, { failures, deeper }: PlannedBackups): BaselineIndex {
  return { ...index, backups: BackupTable.of(index, new Graph(index.network), failures, deeper).flat };
}

/** Scratch memory for each index. No result depends on what it holds. */
const workspaces = new WeakMap<BaselineIndex, { risks: ReadonlyMap<string, Down>; search: RiskSearch }>();

export function solveRisk(index: BaselineIndex, backups: FlatBackups, name: string): WholeFailure {
  let workspace = workspaces.get(index);
  if (!workspace) {
    const graph = new Graph(index.network, index.settings.metric);
    // The table adds the sets of dead circuits that it meets, and the planner's own table must not find them there.
    const table = new BackupTable(graph, { ...backups, deadSets: [...backups.deadSets] });
    const risks = new Map(risksOf(index.network).map((risk) => [risk.name, risk]));
    workspaces.set(index, (workspace = { risks, search: new RiskSearch(index, graph, table) }));
  }
  const risk = workspace.risks.get(name);
  if (!risk) throw new SentinelError("not-found", `unknown risk ${JSON.stringify(name)}`);
  return workspace.search.solve(risk);
}

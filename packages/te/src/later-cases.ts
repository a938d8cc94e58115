// The cases that build on those of the circuits: risks, and circuits again for `moveUnaffected`.
import { risksOf } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { BaselineIndex } from "./failure/baseline-index.ts";
import type { CaseResult } from "./failure/solve-case.ts";
import { Graph } from "./graph.ts";
import { MoveSearch } from "./moves/move-search.ts";
import { BackupTable, type FlatBackups } from "./risk/backup-table.ts";
import type { PlannedBackups } from "./risk/plan-risks.ts";
import { RiskSearch } from "./risk/risk-search.ts";

/** Makes an index into one for which `solveCase` solves such cases. */
export function indexWithBackups(index: BaselineIndex, { failures, deeper }: PlannedBackups): BaselineIndex {
  return {
    ...index,
    backups: BackupTable.of(index, new Graph(index.network), failures, deeper).flat,
    reweights: new Map(failures.map(({ name, reweights }) => [name, reweights])),
  };
}

type Solvers = ReadonlyMap<string, () => CaseResult>;

/** For each index, by the name of a case. They share scratch memory, on which no result depends. */
const solvers = new WeakMap<BaselineIndex, Solvers>();

function solversFor(index: BaselineIndex, backups: FlatBackups): Solvers {
  const graph = new Graph(index.network, index.settings.metric);
  // The table adds the sets of dead circuits that it meets, and the planner's own table must not find them there.
  const table = new BackupTable(graph, { ...backups, deadSets: [...backups.deadSets] });
  let risks: RiskSearch | undefined;
  let moves: MoveSearch | undefined;
  const byName = new Map<string, () => CaseResult>();
  for (const risk of risksOf(index.network))
    byName.set(risk.name, () => ({
      failure: (risks ??= new RiskSearch(index, graph, table)).solve(risk),
      spares: [],
      splits: [],
    }));
  for (const circuit of graph.circuits)
    byName.set(circuit.name, () =>
      (moves ??= new MoveSearch(index, graph, table)).solve(circuit, index.reweights?.get(circuit.name) ?? []),
    );
  return byName;
}

export function solveLaterCase(index: BaselineIndex, backups: FlatBackups, name: string): CaseResult {
  if (!solvers.has(index)) solvers.set(index, solversFor(index, backups));
  const solve = solvers.get(index)?.get(name);
  if (!solve) throw new SentinelError("not-found", `unknown circuit or risk ${JSON.stringify(name)}`);
  return solve();
}

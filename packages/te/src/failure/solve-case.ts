import type { Circuit } from "@sentinel/model";
import { SentinelError, type WholeFailure } from "@sentinel/proto";
import { Graph } from "../graph.ts";
import { solveLaterCase } from "../later-cases.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { CaseSearch } from "./case-search.ts";
import { describeFailure } from "./describe-failure.ts";
import { SpareSearch, type Spare } from "./spare-search.ts";
import { findSplits, type Split } from "./split-search.ts";

export interface CaseResult {
  readonly failure: WholeFailure;
  /** What would help this case if flows had it. Both are empty when the index was made without `extraTunnels`. */
  readonly spares: Spare[];
  readonly splits: Split[];
}

interface Workspace {
  readonly circuits: ReadonlyMap<string, Circuit>;
  readonly search: CaseSearch;
  readonly spareSearch: SpareSearch;
}

/** Scratch memory for each index, which saves every case its allocations. No result depends on what it holds. */
const workspaces = new WeakMap<BaselineIndex, Workspace>();

function workspaceFor(index: BaselineIndex): Workspace {
  let workspace = workspaces.get(index);
  if (!workspace) {
    const graph = new Graph(index.network, index.settings.metric);
    const search = new CaseSearch(index, graph);
    const circuits = new Map(graph.circuits.map((circuit) => [circuit.name, circuit]));
    workspace = { circuits, search, spareSearch: new SpareSearch(index, graph, search) };
    workspaces.set(index, workspace);
  }
  return workspace;
}

/**
 * TE-BT for one circuit: a backup for each victim, new weights, the figures of both states and a lower bound.
 * With an index from `indexWithBackups`, the name may be that of a risk, and a circuit gets the weights of `moveUnaffected`.
 *
 * The result depends on the arguments alone, so any thread or machine can be given the case.
 */
export function solveCase(index: BaselineIndex, circuitName: string): CaseResult {
  if (index.backups) return solveLaterCase(index, index.backups, circuitName);
  const { circuits, search, spareSearch } = workspaceFor(index);
  const circuit = circuits.get(circuitName);
  if (!circuit) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(circuitName)}`);

  // The bound must hold over all detours, so it comes from a search with no rule on them.
  search.run(circuit.links, false);
  const lowerBound = search.settledBound.value;
  if (index.settings.backupsAvoidIngress) search.run(circuit.links, true);
  const failure = describeFailure(index, circuit, search, lowerBound);
  if (!index.settings.extraTunnels) return { failure, spares: [], splits: [] };
  return { failure, splits: findSplits(index, search), spares: spareSearch.run() };
}

import { packFailure, packSpares, unpackFailure, unpackSpares } from "@sentinel/model";
import type { Circuit, PackedFailure, PackedSpares, Spare, Task } from "@sentinel/model";
import { SentinelError, type WholeFailure } from "@sentinel/proto";
import { Graph } from "../graph.ts";
import { solveLaterCase } from "../later-cases.ts";
import { sparesIn } from "../settled/describe-moves.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { CaseSearch } from "./case-search.ts";
import { describeFailure } from "./describe-failure.ts";
import { findSplits, type Split } from "./split-search.ts";

export interface CaseResult<Failure = WholeFailure, Spares = Spare[]> {
  /** Where a flow has more new weights than tunnels, the others are for its `spares`, in their order. */
  readonly failure: Failure;
  /** What would help this case if flows had it. Both are empty when the index was made without `extraTunnels`. */
  readonly spares: Spares;
  readonly splits: Split[];
}

export type PackedResult = CaseResult<PackedFailure, PackedSpares>;

export const packResult = (result: CaseResult): PackedResult => ({
  ...result,
  failure: packFailure(result.failure),
  spares: packSpares(result.spares),
});
export const unpackResult = (result: PackedResult): CaseResult => ({
  ...result,
  failure: unpackFailure(result.failure),
  spares: unpackSpares(result.spares),
});

interface Workspace {
  readonly circuits: ReadonlyMap<string, Circuit>;
  readonly search: CaseSearch;
}

/** Scratch memory for each index, which saves every case its allocations. No result depends on what it holds. */
const workspaces = new WeakMap<BaselineIndex, Workspace>();

function workspaceFor(index: BaselineIndex): Workspace {
  let workspace = workspaces.get(index);
  if (!workspace) {
    const graph = new Graph(index.network, index.settings.metric);
    const circuits = new Map(graph.circuits.map((circuit) => [circuit.name, circuit]));
    workspace = { circuits, search: new CaseSearch(index, graph) };
    workspaces.set(index, workspace);
  }
  return workspace;
}

/**
 * TE-BT for one circuit: a backup for each victim, new weights, the figures of both states and their bounds.
 * With an index from `indexWithBackups`, the name may be that of a risk, and a circuit gets the weights of `moveUnaffected`.
 *
 * The result depends on the arguments alone, so any thread or machine can be given the case.
 */
export function solveCase(index: BaselineIndex, circuitName: string): CaseResult {
  return index.backups
    ? solveLaterCase(index, index.backups, circuitName)
    : unpackResult(solvePacked(index, circuitName));
}

/** `solveCase` with no object for each backup, new weight or spare. */
export function solvePacked(index: BaselineIndex, circuitName: string): PackedResult {
  if (index.backups) return packResult(solveLaterCase(index, index.backups, circuitName));
  const { circuits, search } = workspaceFor(index);
  const circuit = circuits.get(circuitName);
  if (!circuit) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(circuitName)}`);

  search.run(circuit.links);
  const failure = describeFailure(index, circuit, search);
  const splits = index.settings.extraTunnels ? findSplits(index, search) : [];
  const spares = packSpares(sparesIn(search.reroutes, index.flowRate));

  search.tightenBounds();
  const { settled } = failure;
  settled.anyPathBound = Math.min(search.anyPathBound.value, settled.maxUtilization);
  settled.lowerBound = Math.min(Math.max(search.tunnelBound.value, settled.anyPathBound), settled.maxUtilization);
  return { failure, spares, splits };
}

/** An item is a position in `names`. */
export const SOLVE_CASES: Task<{ index: BaselineIndex; names: readonly string[] }, PackedResult> = {
  name: "solve cases",
  prepare:
    ({ index, names }) =>
    (item) =>
      solvePacked(index, names[item]),
};

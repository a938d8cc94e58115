import { SentinelError, type WholeFailure } from "@sentinel/proto";
import { Graph, type Circuit } from "../graph.ts";
import type { BaselineIndex } from "./baseline-index.ts";
import { CaseSearch } from "./case-search.ts";
import { describeFailure } from "./describe-failure.ts";
import { SpareSearch, type Spare } from "./spare-search.ts";

interface Workspace {
  readonly circuits: ReadonlyMap<string, Circuit>;
  readonly search: CaseSearch;
  readonly spareSearch: SpareSearch;
}

/** Scratch memory for each index, which spares every case its allocations. No result depends on what it holds. */
const workspaces = new WeakMap<BaselineIndex, Workspace>();

function prepare(index: BaselineIndex, name: string): Workspace & { circuit: Circuit } {
  let workspace = workspaces.get(index);
  if (!workspace) {
    const graph = new Graph(index.network, index.settings.metric);
    const search = new CaseSearch(index, graph);
    const circuits = new Map(graph.circuits.map((circuit) => [circuit.name, circuit]));
    workspace = { circuits, search, spareSearch: new SpareSearch(index, graph, search) };
    workspaces.set(index, workspace);
  }
  const circuit = workspace.circuits.get(name);
  if (!circuit) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(name)}`);
  return { circuit, ...workspace };
}

/** TE-BT for one circuit: a backup for each victim, new weights, both states' figures and a lower bound. Pure. */
export function solveFailure(index: BaselineIndex, circuitName: string): WholeFailure {
  const { circuit, search } = prepare(index, circuitName);
  // The bound must hold over all detours, so it comes from a search with no rule on them.
  search.run(circuit.links, false);
  const lowerBound = search.settledBound.value;
  if (index.settings.backupsAvoidIngress) search.run(circuit.links, true);
  return describeFailure(index, circuit, search, lowerBound);
}

/** The tunnels that would help when this circuit fails, if flows had them. Pure. */
export function suggestSpares(index: BaselineIndex, circuitName: string): Spare[] {
  const { circuit, search, spareSearch } = prepare(index, circuitName);
  search.run(circuit.links, index.settings.backupsAvoidIngress);
  return spareSearch.run();
}

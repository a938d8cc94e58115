import { answerCalls } from "@sentinel/runtime";
import { baselineIn, resultRecordOf, roundIn } from "@sentinel/store";
import { indexForRound, indexTable, indexWithBackups, solvePacked, type BaselineIndex } from "@sentinel/te";

/** How many networks' baselines stay loaded. */
const NETWORKS_KEPT = 4;

/** Jobs of one round. */
export interface SolverRequest {
  readonly name: string;
  /** Of the run. A plan's id would not do: it can come again with another baseline. */
  readonly tag: string;
  readonly round: number;
  readonly circuits: readonly string[];
  /** Sent only after the answer "needs round" or "needs baseline". */
  readonly roundRecord?: Uint8Array;
  /** Sent only after the answer "needs baseline". */
  readonly bodyRecord?: Uint8Array;
}

type Need = "needs baseline" | "needs round";

/** A record of a JobResult for each circuit. */
export type SolverResult = Need | { readonly records: Uint8Array[]; readonly solvingMs: number };

interface Loaded {
  readonly tag: string;
  /** Of the baseline itself. Those of the rounds are made from it. */
  readonly index: BaselineIndex;
  current?: { readonly round: number; readonly index: BaselineIndex };
}

/** By network, the last used last. */
const loaded = new Map<string, Loaded>();

function load(tag: string, bodyRecord: Uint8Array): Loaded {
  const { options, ...routed } = baselineIn(bodyRecord);
  return { tag, index: indexTable(routed, options) };
}

function indexFor({ name, tag, round, roundRecord, bodyRecord }: SolverRequest): BaselineIndex | Need {
  const plan = bodyRecord ? load(tag, bodyRecord) : loaded.get(name);
  if (plan?.tag !== tag) return "needs baseline";
  loaded.delete(name);
  loaded.set(name, plan);
  for (const old of [...loaded.keys()].slice(0, -NETWORKS_KEPT)) loaded.delete(old);

  if (plan.current?.round !== round) {
    if (!roundRecord) return "needs round";
    const { changed, extraTunnels, takesSpares, backups } = roundIn(roundRecord);
    const index = indexForRound(plan.index, changed, {
      ...plan.index.settings,
      extraTunnels: extraTunnels && (takesSpares || backups !== undefined),
    });
    plan.current = { round, index: backups ? indexWithBackups(index, backups) : index };
  }
  return plan.current.index;
}

answerCalls((request: SolverRequest): SolverResult => {
  const startMs = performance.now();
  const index = indexFor(request);
  if (typeof index === "string") return index;
  const loadedMs = performance.now();
  const records = request.circuits.map((circuit, at) => {
    const beforeMs = performance.now();
    const result = solvePacked(index, circuit);
    return resultRecordOf({
      ...result,
      solvingMs: performance.now() - beforeMs,
      loadingMs: at === 0 ? loadedMs - startMs : 0,
    });
  });
  return { records, solvingMs: performance.now() - loadedMs };
});

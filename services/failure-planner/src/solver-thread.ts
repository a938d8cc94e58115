import { JobResult, Round } from "@sentinel/proto/records";
import { answerCalls } from "@sentinel/runtime";
import { baselineIn, fromRecord, toRecord } from "@sentinel/store";
import { indexBaseline, indexWithBackups, solveCase, type BaselineIndex } from "@sentinel/te";

/** How many networks' baselines stay loaded. */
const NETWORKS_KEPT = 4;

/** Jobs of one round. */
export interface SolverRequest {
  readonly name: string;
  /** Of the run. A plan's id would not do: it can come again with another baseline. */
  readonly tag: string;
  readonly round: number;
  readonly circuits: readonly string[];
  readonly roundRecord: Uint8Array;
  /** Sent only after the answer "needs baseline". */
  readonly bodyRecord?: Uint8Array;
}

/** A record of a JobResult for each circuit. */
export type SolverResult = "needs baseline" | { readonly records: Uint8Array[]; readonly solvingMs: number };

interface Loaded {
  readonly tag: string;
  readonly baseline: ReturnType<typeof baselineIn>;
  current?: { readonly round: number; readonly index: BaselineIndex };
}

/** By network, the last used last. */
const loaded = new Map<string, Loaded>();

function indexFor({ name, tag, round, roundRecord, bodyRecord }: SolverRequest): BaselineIndex | undefined {
  const plan: Loaded | undefined = bodyRecord ? { tag, baseline: baselineIn(bodyRecord) } : loaded.get(name);
  if (plan?.tag !== tag) return undefined;
  loaded.delete(name);
  loaded.set(name, plan);
  for (const old of [...loaded.keys()].slice(0, -NETWORKS_KEPT)) loaded.delete(old);

  if (plan.current?.round !== round) {
    const { network, flows, baseline, options } = plan.baseline;
    const { changedFlows, extraTunnels, takesSpares, backups } = fromRecord(Round, roundRecord);
    const index = indexBaseline(
      { network, flows: Object.assign([...flows], changedFlows), baseline },
      { ...options, extraTunnels: extraTunnels && (takesSpares || backups !== undefined) },
    );
    plan.current = { round, index: backups ? indexWithBackups(index, backups) : index };
  }
  return plan.current.index;
}

answerCalls((request: SolverRequest): SolverResult => {
  const startMs = performance.now();
  const index = indexFor(request);
  if (!index) return "needs baseline";
  const loadedMs = performance.now();
  const records = request.circuits.map((circuit, at) => {
    const beforeMs = performance.now();
    const result = solveCase(index, circuit);
    return toRecord(JobResult, {
      ...result,
      solvingMs: performance.now() - beforeMs,
      loadingMs: at === 0 ? loadedMs - startMs : 0,
    });
  });
  return { records, solvingMs: performance.now() - loadedMs };
});

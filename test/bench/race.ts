import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { WholePlan } from "@sentinel/proto";
import { indexBaseline, solveCase } from "@sentinel/te";
import type { Optimum } from "../reference/linear-program.ts";
import type { HighsRequest } from "./highs-worker.ts";
import { sum } from "./statistics.ts";

/** Above this many arc-flow variables HiGHS takes minutes over the baseline. */
const MAX_BASELINE_VARIABLES = 40_000;
/**
 * The two solvers take turns, so that a change in the machine's speed meets both. A turn goes over all cases, as often
 * as it takes to reach this many, or else Sentinel's would be over before the processor's caches had filled.
 */
const LEAST_CASES_PER_TURN = 200;
const WARM_UP_MS = 2000;
/** Turns go on until HiGHS has had this long. */
const LEAST_HIGHS_MS = 15_000;

export interface Race {
  /** Undefined where the program is too large, or where pinned tunnels make it the wrong one. */
  readonly baselineOptimum: number | undefined;
  /** By failure case. */
  readonly optima: number[];
  /** For one pass over all cases. */
  readonly highsMs: number;
  readonly sentinelMs: number;
}

/** Solves every case of a plan, over the plan's own tunnels, with HiGHS and with Sentinel: both warm, one at a time. */
export async function race(plan: WholePlan, planFile: string): Promise<Race> {
  const worker = new Worker(new URL("./highs-worker.js", import.meta.url), { workerData: planFile });
  const highs = async (request: HighsRequest): Promise<Optimum[]> => {
    worker.postMessage(request);
    return ((await once(worker, "message")) as [Optimum[]])[0];
  };
  const index = indexBaseline(plan, { extraTunnels: false });
  const timeSentinel = (positions: readonly number[]): number => {
    const started = performance.now();
    for (const position of positions) solveCase(index, plan.failures[position].name);
    return performance.now() - started;
  };

  try {
    const all = [...plan.failures.keys()];
    for (const until = performance.now() + WARM_UP_MS; performance.now() < until;) await highs(all.slice(0, 8));
    for (let spentMs = 0; spentMs < WARM_UP_MS;) spentMs += timeSentinel(all);

    const passesPerTurn = Math.ceil(LEAST_CASES_PER_TURN / all.length);
    const turn = Array.from({ length: passesPerTurn }, () => all).flat();
    let optima: number[] = [];
    let [highsMs, sentinelMs, passes] = [0, 0, 0];
    for (; highsMs < LEAST_HIGHS_MS; passes += passesPerTurn) {
      const solved = await highs(turn);
      optima = all.map((position) => solved[position].value);
      highsMs += sum(solved.map(({ solveMs }) => solveMs));
      sentinelMs += timeSentinel(turn);
    }

    const { switches, links } = plan.network;
    const isSolvable =
      switches.length * links.length <= MAX_BASELINE_VARIABLES && !plan.flows.some(({ pinned }) => pinned);
    const baselineOptimum = isSolvable ? (await highs("baseline"))[0].value : undefined;
    return { baselineOptimum, optima, highsMs: highsMs / passes, sentinelMs: sentinelMs / passes };
  } finally {
    await worker.terminate();
  }
}

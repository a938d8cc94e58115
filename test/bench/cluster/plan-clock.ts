// One clock for every plan that the cluster is asked for, so that their times can be compared.
import type { NetworkInput } from "@sentinel/formats";
import type { NetworkInfo } from "@sentinel/proto/api";
import { withDemands, type ClusterClient } from "@sentinel/runtime";
import { median } from "../statistics.ts";
import { timed } from "../timing.ts";

export interface PlanTimes {
  readonly totalMs: number;
  readonly writeMs: number;
  readonly baselineMs: number;
  readonly casesMs: number;
  readonly assemblyMs: number;
  /** What the others leave: the wait for more changes, Redis, and passing the word. */
  readonly restMs: number;
  readonly jobs: number;
}

/** From just before `write` is called until `WatchPlans` tells the client that the plan for its revision is ready. */
export async function timePlan(
  client: ClusterClient,
  name: string,
  write: () => Promise<{ info?: NetworkInfo }>,
): Promise<PlanTimes> {
  const startMs = performance.now();
  const [{ info }, writeMs] = await timed(write);
  if (!info) throw new Error("the write has no revision");
  for await (const { finished } of client.failurePlanner.watchPlans({ name })) {
    if (!finished || finished.revision < info.revision) continue;
    const totalMs = performance.now() - startMs;
    if (!finished.timings) throw new Error(`the plan has failed: ${finished.error}`);
    const { baselineMs, casesMs, assemblyMs } = finished.timings;
    const restMs = totalMs - writeMs - baselineMs - casesMs - assemblyMs;
    return { totalMs, writeMs, baselineMs, casesMs, assemblyMs, restMs, jobs: finished.jobsTotal };
  }
  throw new Error("the watch has ended");
}

/** `name` must be new to the cluster. */
export function timeFirstPlan(
  client: ClusterClient,
  name: string,
  { network, demands }: NetworkInput,
): Promise<PlanTimes> {
  return timePlan(client, name, () => client.topology.putNetwork(withDemands({ name, network }, demands)));
}

export const medianOf = (runs: readonly PlanTimes[], key: keyof PlanTimes): number =>
  median(runs.map((run) => run[key]));

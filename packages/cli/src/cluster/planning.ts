import { setTimeout as sleep } from "node:timers/promises";
import { planningOptionsFrom, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type WholePlan } from "@sentinel/proto";
import type { PlanInfo } from "@sentinel/proto/api";
import type { ClusterClient } from "@sentinel/runtime/client";
import { joinPlan, withDemands } from "@sentinel/runtime/pieces";
import { passingName } from "@sentinel/runtime/requests";
import { interruption } from "../interruption.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import type { Stopwatch } from "../output/stopwatch.ts";
import { withCluster } from "./connection.ts";

/** How long the planner may be out of reach, as in a restart, before a wait is given up. */
const PATIENCE_MS = 30_000;
const RETRY_MS = 200;

/** The first plan that is ready for this revision or a later one. Rejects if that plan fails. */
export async function awaitPlan(
  cluster: ClusterClient,
  name: string,
  revision: number,
  signal?: AbortSignal,
  onCases?: () => void,
): Promise<PlanInfo> {
  const progress = new ProgressBar(process.stderr);
  progress.show("Routing the baseline");
  for (let waitedMs = 0; ; waitedMs += RETRY_MS)
    try {
      for await (const { running, finished } of cluster.failurePlanner.watchPlans({ name }, { signal })) {
        waitedMs = 0;
        if (running) progress.show("Planning failures", running.jobsDone, running.jobsTotal);
        if (running) onCases?.();
        if (!finished || finished.revision < revision) continue;
        if (finished.error === "") return finished;
        throw new SentinelError("failed-precondition", `plan ${finished.id} failed: ${finished.error}`);
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof SentinelError) || error.code !== "unavailable" || waitedMs > PATIENCE_MS) throw error;
      await sleep(RETRY_MS);
    } finally {
      progress.clear();
    }
}

/** Leaves nothing in the cluster, and installs nothing. */
export function planOnCluster(
  network: Network,
  demands: readonly Demand[],
  options: PlanOptions,
  stopwatch: Stopwatch,
): Promise<WholePlan> {
  return withCluster(async (cluster) => {
    const name = passingName("plan");
    const signal = interruption("SIGINT", "SIGTERM");
    const head = { name, network, planOnly: true, options: planningOptionsFrom(options) };
    const { info } = await cluster.topology.putNetwork(withDemands(head, demands));
    try {
      let hasBaseline = false;
      const { id } = await awaitPlan(cluster, name, info?.revision ?? 0, signal, () => {
        if (!hasBaseline) stopwatch.endOf("baselineMs");
        hasBaseline = true;
      });
      stopwatch.endOf("failuresMs");
      return (await joinPlan(cluster.failurePlanner.streamPlan({ name, planId: id }))).plan;
    } finally {
      await cluster.topology
        .deleteNetwork({ name })
        .catch(() => console.error(`note: network ${name} is still in the cluster`));
    }
  });
}

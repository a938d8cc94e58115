import { parentPort, workerData } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import { Network } from "@sentinel/proto";
import { drawChart, drawFigures } from "@sentinel/report/drawings";
import { joinPlan } from "@sentinel/runtime/pieces";
import type { ThreadInput } from "./lane.ts";

/** Most of a large plan's figures are compressed already, so more effort would gain little. */
const LEVEL = 1;

async function draw({ job, environment, withRescaling }: ThreadInput): Promise<object> {
  if (job.kind === "chart") return drawChart(Network.decode(job.network));
  // Loaded on demand, so that a map need not wait for gRPC.
  const { ClusterClient } = await import("@sentinel/runtime/client");
  const cluster = new ClusterClient(environment);
  const { name, planId } = job;
  const { plan } = await joinPlan(cluster.failurePlanner.streamPlan({ name, planId })).finally(() => cluster.close());
  return drawFigures(planId, plan, withRescaling);
}

parentPort?.postMessage(gzipSync(JSON.stringify(await draw(workerData as ThreadInput)), { level: LEVEL }));

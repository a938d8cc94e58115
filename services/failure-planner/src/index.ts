import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { FailurePlannerServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, offering, serve, Settings, Thread } from "@sentinel/runtime";
import type { Environment, Service } from "@sentinel/runtime";
import { plannerApi } from "./api/api.ts";
import type { CoordinatorConfig } from "./coordinator-thread.ts";
import { JobQueue } from "./job-queue.ts";
import { registerMetrics } from "./metrics.ts";
import type { SolverRequest, SolverResult } from "./solver-thread.ts";
import { JobHandler } from "./worker/job-handler.ts";
import { pullJobs } from "./worker/job-puller.ts";

/** The API and the coordinator. It solves no case itself. */
export function startFailurePlanner(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const config: CoordinatorConfig = {
    ...commonConfig("failure-planner", settings),
    plansKept: settings.wholeNumber("PLANS_KEPT", 10, 1, 1000),
  };
  const context = new Context(config);
  registerMetrics(context);
  // If it crashes, so does the process, rather than go on serving plans that only get older.
  const coordinator = new Worker(new URL("./coordinator-thread.js", import.meta.url), { workerData: config });
  return serve(context, {
    api: offering(FailurePlannerServiceDefinition, plannerApi(context)),
    draining: () => {
      coordinator.postMessage("stop");
      return once(coordinator, "exit");
    },
  });
}

/** Solves one case at a time, so run one for each core. It serves only health checks. */
export function startWorker(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const [jobTimeoutMs, attempts] = [
    settings.wholeNumber("JOB_TIMEOUT_MS", 5000, 100),
    settings.wholeNumber("JOB_ATTEMPTS", 5, 1, 100),
  ];
  const context = new Context(commonConfig("worker", settings));
  const thread = new Thread<SolverRequest, SolverResult>(new URL("./solver-thread.js", import.meta.url));
  const queue = new JobQueue(context);
  const pulling = context.spawn(() =>
    pullJobs(context, queue, new JobHandler(context, thread, attempts), jobTimeoutMs),
  );
  return serve(context, {
    trouble: () => context.trouble ?? queue.trouble,
    draining: () => pulling.then(() => thread.close()),
  });
}

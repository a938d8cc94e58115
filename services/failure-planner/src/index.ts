import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { sharedInts } from "@sentinel/model";
import { FailurePlannerServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, offering, serve, Settings, Thread } from "@sentinel/runtime";
import type { Environment, Service } from "@sentinel/runtime";
import { plannerApi } from "./api/api.ts";
import type { CoordinatorConfig } from "./coordinator-thread.ts";
import { JobQueue } from "./job-queue.ts";
import { LANES } from "./lanes.ts";
import { registerMetrics } from "./metrics.ts";
import type { SolverRequest, SolverResult } from "./solver-thread.ts";
import { JobHandler } from "./worker/job-handler.ts";
import { pullJobs } from "./worker/job-puller.ts";

/** The API and the coordinator. It solves no case itself. */
export function startFailurePlanner(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const config: Omit<CoordinatorConfig, "lane"> = {
    ...commonConfig("failure-planner", settings),
    plansKept: settings.wholeNumber("PLANS_KEPT", 10, 1, 1000),
    laneState: sharedInts(1),
  };
  const context = new Context(config);
  registerMetrics(context);
  // If one crashes, so does the process, rather than go on serving plans that only get older.
  const coordinators = LANES.map(
    (lane) => new Worker(new URL("./coordinator-thread.js", import.meta.url), { workerData: { ...config, lane } }),
  );
  return serve(context, {
    api: offering(FailurePlannerServiceDefinition, plannerApi(context)),
    draining: () => {
      for (const coordinator of coordinators) coordinator.postMessage("stop");
      return Promise.all(coordinators.map((coordinator) => once(coordinator, "exit")));
    },
  });
}

/** Solves one routine case at a time, so run one for each core. It serves only health checks. */
export function startWorker(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const [jobTimeoutMs, attempts] = [
    settings.wholeNumber("JOB_TIMEOUT_MS", 5000, 100),
    settings.wholeNumber("JOB_ATTEMPTS", 5, 1, 100),
  ];
  const context = new Context(commonConfig("worker", settings));
  const [routine, urgent] = LANES.map((lane) => {
    const thread = new Thread<SolverRequest, SolverResult>(new URL("./solver-thread.js", import.meta.url));
    return { thread, queue: new JobQueue(context, lane), handler: new JobHandler(context, thread, attempts) };
  });
  routine.handler.giveWayTo(urgent.handler);
  const pulling = [routine, urgent].map(({ thread, queue, handler }) =>
    context.spawn(() => pullJobs(context, queue, handler, jobTimeoutMs)).then(() => thread.close()),
  );
  return serve(context, {
    trouble: () => context.trouble ?? routine.queue.trouble,
    draining: () => Promise.all(pulling),
  });
}

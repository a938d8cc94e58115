// HiGHS has a thread of its own: when its memory grows, V8 adds a check to every typed array in the same isolate.
import { parentPort, workerData } from "node:worker_threads";
import { readPlan } from "@sentinel/formats";
import { baselineOptimum, failureOptimum } from "../reference/optima.ts";

/** The baseline, or the positions of some failure cases. The answer is a list of `Optimum`. */
export type HighsRequest = "baseline" | number[];

const plan = await readPlan(workerData as string);
parentPort?.on("message", (request: HighsRequest) => {
  parentPort?.postMessage(
    request === "baseline"
      ? [baselineOptimum(plan.network, plan.flows)]
      : request.map((position) => failureOptimum(plan, plan.failures[position].links)),
  );
});

import { setTimeout as sleep } from "node:timers/promises";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { wiringOf } from "@sentinel/rules";
import { Testbed } from "../testbed.ts";
import type { Controller, Response } from "./controller.ts";
import { probePairs, runTrial, type Trial } from "./trial.ts";
import type { Workload } from "./workload.ts";

/** For the switches' flow caches to catch up with a port that is back. */
const SETTLE_MS = 200;

export interface Experiment {
  readonly plan: WholePlan;
  readonly workload: Workload;
  readonly controller: Controller;
  /** Each set of circuits fails together, and is restored before the next. */
  readonly failures: readonly (readonly string[])[];
  /** Set for silent failures. */
  readonly bfdIntervalMs: number | undefined;
  readonly controlDelayMs: number;
  readonly durationMs: number;
  readonly onProgress: (label: string, done?: number) => void;
}

export type LabRun = Trial & Response;

export async function runExperiment(experiment: Experiment, signal: AbortSignal): Promise<LabRun[]> {
  const { plan, workload, controller, failures, bfdIntervalMs, onProgress } = experiment;
  const testbed = new Testbed(wiringOf(plan));
  let closing: Promise<unknown> | undefined;
  const close = (): Promise<unknown> => (closing ??= controller.close().finally(() => testbed.close()));
  // Whatever is being waited for then fails, which leads to the clean-up below.
  signal.addEventListener("abort", () => void close());
  try {
    onProgress("Building the network");
    const bfd =
      bfdIntervalMs === undefined ? undefined : { circuits: [...new Set(failures.flat())], intervalMs: bfdIntervalMs };
    await testbed.build({ capacitiesMbps: workload.capacitiesMbps, bfd });

    onProgress("Installing the plan");
    signal.throwIfAborted();
    await testbed.connect(await controller.start(testbed.folder), experiment.controlDelayMs);
    await controller.installed();
    const { pairs } = await probePairs(testbed, workload.streams([]));
    if (pairs === 0)
      throw new SentinelError("invalid-argument", "no flow has a path, and prefixes of one family at both ends");
    return await failInTurn(experiment, testbed, signal);
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    await close();
    // Again, for what was still being made when the first began.
    await Promise.all([controller.close(), testbed.close()]);
  }
}

async function failInTurn(experiment: Experiment, testbed: Testbed, signal: AbortSignal): Promise<LabRun[]> {
  const { plan, workload, controller, failures, controlDelayMs } = experiment;
  const kind = experiment.bfdIntervalMs === undefined ? "carrier" : "silent";
  // The news, the flip and its confirmation each cross the control channel.
  const durationMs = experiment.durationMs + 3 * controlDelayMs + 4 * (experiment.bfdIntervalMs ?? 0);
  const runs: LabRun[] = [];
  for (const circuits of failures) {
    experiment.onProgress("Failing circuits", runs.length);
    const setting = {
      plan,
      testbed,
      workload,
      kind,
      durationMs,
      signal,
      answered: () => controller.answered(circuits),
    } as const;
    runs.push({ ...(await runTrial(setting, circuits)), ...(await controller.response(circuits)) });
    if (runs.length === failures.length) break;

    await testbed.restore(circuits, kind);
    await controller.recovered();
    await sleep(SETTLE_MS + controlDelayMs, undefined, { signal });
  }
  return runs;
}

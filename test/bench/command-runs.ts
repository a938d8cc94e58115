import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { median } from "./statistics.ts";

/** From test/dist/bench, where this file runs. */
export const COMMAND = fileURLToPath(new URL("../../../packages/cli/dist/sentinel.js", import.meta.url));

/** Times a command from starting its file, as a shell would, to its exit. `nodeOptions` replace those of this process. */
export async function runCommand(
  command: string,
  words: readonly string[],
  nodeOptions = "",
): Promise<{ wallMs: number; stdout: string }> {
  const startMs = performance.now();
  const { stdout } = await promisify(execFile)(command, words, {
    maxBuffer: 2 ** 28,
    env: { ...process.env, NODE_OPTIONS: nodeOptions },
  });
  return { wallMs: performance.now() - startMs, stdout };
}

export interface PlanRun {
  readonly wallMs: number;
  readonly peakMemoryMib: number;
  /** The highest settled peak of any circuit's failure. */
  readonly worstPeak: number;
}

interface PlanSummary {
  readonly timings: { readonly peakMemoryMib: number };
  readonly failures: readonly { readonly settledUtilization: number }[];
}

export async function runPlan(command: string, words: readonly string[], nodeOptions?: string): Promise<PlanRun> {
  const { wallMs, stdout } = await runCommand(command, ["plan", ...words, "--timings", "--json"], nodeOptions);
  const { timings, failures } = JSON.parse(stdout) as PlanSummary;
  const worstPeak = Math.max(...failures.map(({ settledUtilization }) => settledUtilization));
  return { wallMs, peakMemoryMib: timings.peakMemoryMib, worstPeak };
}

/** The median time and the most memory. */
export function typical(runs: readonly PlanRun[]): PlanRun {
  return {
    ...runs[0],
    wallMs: median(runs.map(({ wallMs }) => wallMs)),
    peakMemoryMib: Math.max(...runs.map(({ peakMemoryMib }) => peakMemoryMib)),
  };
}

import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { mean, median } from "./statistics.ts";

/** From test/dist/bench, where this file runs. */
export const COMMAND = fileURLToPath(new URL("../../../packages/cli/dist/sentinel.js", import.meta.url));

/**
 * Times a command from starting its file, as a shell would, to its exit. `nodeOptions` replace those of this process.
 * It gets no extra certificates, which Node would parse before it runs anything.
 */
export async function runCommand(
  command: string,
  words: readonly string[],
  nodeOptions = "",
): Promise<{ wallMs: number; stdout: string }> {
  const startMs = performance.now();
  const { stdout } = await promisify(execFile)(command, words, {
    maxBuffer: 2 ** 28,
    env: { ...process.env, NODE_OPTIONS: nodeOptions, NODE_EXTRA_CA_CERTS: undefined },
  });
  return { wallMs: performance.now() - startMs, stdout };
}

export interface PlanRun {
  readonly wallMs: number;
  readonly peakMemoryMib: number;
  /** The highest settled peak of any circuit's failure. */
  readonly worstPeak: number;
  /** Over all circuits. */
  readonly meanPeak: Readonly<Record<"transient" | "settled", number>>;
}

interface PlanSummary {
  readonly timings: { readonly peakMemoryMib: number };
  readonly failures: readonly { readonly transientUtilization: number; readonly settledUtilization: number }[];
}

export async function runPlan(command: string, words: readonly string[], nodeOptions?: string): Promise<PlanRun> {
  const { wallMs, stdout } = await runCommand(command, ["plan", ...words, "--timings", "--json"], nodeOptions);
  const { timings, failures } = JSON.parse(stdout) as PlanSummary;
  const settled = failures.map(({ settledUtilization }) => settledUtilization);
  const meanPeak = { transient: mean(failures.map((each) => each.transientUtilization)), settled: mean(settled) };
  return { wallMs, peakMemoryMib: timings.peakMemoryMib, worstPeak: Math.max(...settled), meanPeak };
}

/** The median time and the most memory. */
export function typical(runs: readonly PlanRun[]): PlanRun {
  return {
    ...runs[0],
    wallMs: median(runs.map(({ wallMs }) => wallMs)),
    peakMemoryMib: Math.max(...runs.map(({ peakMemoryMib }) => peakMemoryMib)),
  };
}

import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Instance } from "./instances.ts";
import { median } from "./statistics.ts";

/** From test/dist/bench, where this file runs. */
export const COMMAND = fileURLToPath(new URL("../../../packages/cli/dist/sentinel.js", import.meta.url));

export interface CommandRun {
  /** From starting the process to its exit. */
  readonly wallMs: number;
  readonly failuresMs: number;
  readonly peakMemoryMib: number;
}

async function runCommand({ inputArguments }: Instance, planFile: string, threads: number): Promise<CommandRun> {
  const command = [
    COMMAND,
    "plan",
    ...inputArguments,
    "--out",
    planFile,
    "--threads",
    `${threads}`,
    "--timings",
    "--json",
  ];
  const started = performance.now();
  const { stdout } = await promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 28 });
  const wallMs = performance.now() - started;
  return { ...(JSON.parse(stdout) as { timings: Omit<CommandRun, "wallMs"> }).timings, wallMs };
}

function typical(runs: readonly CommandRun[]): CommandRun {
  return {
    wallMs: median(runs.map(({ wallMs }) => wallMs)),
    failuresMs: median(runs.map(({ failuresMs }) => failuresMs)),
    peakMemoryMib: Math.max(...runs.map(({ peakMemoryMib }) => peakMemoryMib)),
  };
}

/** Runs the command on one thread and on two, in turn, so that a change in the machine's speed meets both. */
export async function timeCommand(
  instance: Instance,
  planFile: string,
  runs: number,
): Promise<{ oneThread: CommandRun; twoThreads: CommandRun }> {
  const one: CommandRun[] = [];
  const two: CommandRun[] = [];
  for (let run = 0; run < runs; run++) {
    one.push(await runCommand(instance, planFile, 1));
    two.push(await runCommand(instance, planFile, 2));
  }
  return { oneThread: typical(one), twoThreads: typical(two) };
}

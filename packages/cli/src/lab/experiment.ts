import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { writePlan } from "@sentinel/formats";
import { Testbed } from "@sentinel/lab";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { compile, type LabelKind } from "@sentinel/rules";
import type { AgentLine } from "../output/agent-log.ts";
import { AgentProcess } from "./agent-process.ts";
import { probePairs, runTrial, type Trial } from "./trial.ts";
import type { Workload } from "./workload.ts";

/** Short and without damping, so that the next failure need not wait. */
const HOLD_DOWN = ["--hold-down", "50 ms", "--max-hold-down", "50 ms"];
/** For the switches' flow caches to catch up with a port that is back. */
const SETTLE_MS = 200;

export interface Experiment {
  readonly plan: WholePlan;
  readonly workload: Workload;
  /** Each set of circuits fails together, and is restored before the next. */
  readonly failures: readonly (readonly string[])[];
  readonly labels: LabelKind | undefined;
  /** Set for silent failures. */
  readonly bfdIntervalMs: number | undefined;
  readonly controlDelayMs: number;
  readonly durationMs: number;
  readonly killsAgent: boolean;
  readonly onProgress: (label: string, done?: number) => void;
}

export interface LabRun extends Trial {
  readonly pointersFlipped: number;
  /** From the agent's hearing of the failure until the last pointer was confirmed. Null if none had to flip. */
  readonly flipMs: number | null;
}

export async function runExperiment(experiment: Experiment, signal: AbortSignal): Promise<LabRun[]> {
  const { plan, workload, failures, labels, bfdIntervalMs, onProgress } = experiment;
  const testbed = new Testbed(compile(plan, { labels }).wiring);
  let agent: AgentProcess | undefined;
  // Whatever is being waited for then fails, which leads to the clean-up below.
  signal.addEventListener("abort", () => void Promise.all([agent?.kill(), testbed.close()]));
  try {
    onProgress("Building the network");
    const planFile = join(testbed.folder, "plan.pb");
    await writePlan(plan, planFile);
    const bfd =
      bfdIntervalMs === undefined ? undefined : { circuits: [...new Set(failures.flat())], intervalMs: bfdIntervalMs };
    await testbed.build({ capacitiesMbps: workload.capacitiesMbps, bfd });

    onProgress("Installing the plan");
    signal.throwIfAborted();
    agent = new AgentProcess(planFile, [
      ...HOLD_DOWN,
      "--connect-timeout",
      "120 s",
      ...(labels ? ["--labels", labels] : []),
    ]);
    await testbed.connect([(await agent.waitFor("listening")).port], experiment.controlDelayMs);
    await agent.waitFor("installed");
    await agent.waitFor(
      "status",
      0,
      ({ switches, heldCircuits }) => heldCircuits.length === 0 && switches.every(({ isInSync }) => isInSync),
    );
    const { pairs } = await probePairs(testbed, workload.streams([]));
    if (pairs === 0)
      throw new SentinelError("invalid-argument", "no flow has a path, and prefixes of one family at both ends");
    if (experiment.killsAgent) await agent.kill();
    return await failInTurn(experiment, testbed, experiment.killsAgent ? undefined : agent, signal);
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    await Promise.all([agent?.kill(), testbed.close()]);
  }
}

async function failInTurn(
  experiment: Experiment,
  testbed: Testbed,
  agent: AgentProcess | undefined,
  signal: AbortSignal,
): Promise<LabRun[]> {
  const { plan, workload, failures, controlDelayMs } = experiment;
  const kind = experiment.bfdIntervalMs === undefined ? "carrier" : "silent";
  // The news, the flip and its confirmation each cross the control channel.
  const durationMs = experiment.durationMs + 3 * controlDelayMs + 4 * (experiment.bfdIntervalMs ?? 0);
  const runs: LabRun[] = [];
  for (const circuits of failures) {
    experiment.onProgress("Failing circuits", runs.length);
    const linesBefore = agent?.lines.length;
    const trial = await runTrial({ plan, testbed, workload, kind, durationMs, signal }, circuits);
    runs.push({ ...trial, ...flipsIn(agent?.lines.slice(linesBefore) ?? []) });
    if (runs.length === failures.length) break;

    const linesAfter = agent?.lines.length;
    await testbed.restore(circuits, kind);
    await agent?.waitFor(
      "status",
      linesAfter,
      (status) => status.downCircuits.length + status.heldCircuits.length === 0,
    );
    await sleep(SETTLE_MS + controlDelayMs, undefined, { signal });
  }
  return runs;
}

function flipsIn(lines: readonly AgentLine[]): Pick<LabRun, "pointersFlipped" | "flipMs"> {
  const flips = lines.flatMap((line) => (line.type === "flipped" && line.switches > 0 ? [line] : []));
  return {
    pointersFlipped: flips.reduce((sum, { switches }) => sum + switches, 0),
    flipMs: flips.length > 0 ? Math.max(...flips.map(({ flipMs }) => flipMs)) : null,
  };
}

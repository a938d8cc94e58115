// From what was read to a plan: on this machine's threads or on a cluster, and by any solver.
import type { NetworkInput } from "@sentinel/formats";
import { packPlan, unpackPlan, type Crew, type PackedPlan, type PlanOptions } from "@sentinel/model";
import { planPacked, routeBaseline, runnerOn, unpackDemands, type PackedRunner } from "@sentinel/te";
import type { PlanForm } from "../memory.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import type { Stopwatch } from "../output/stopwatch.ts";
import { solverOptions, type SolverFlags } from "./plan-options.ts";
import { matrixToPlan, type NetworkFlags } from "./reading.ts";

export interface PlanningFlags extends NetworkFlags, SolverFlags {
  readonly solver: "sentinel" | "paper" | "exact";
  readonly cluster?: boolean;
}

/** All that goes into a plan but its input. */
export interface Planning {
  /** The network's, for messages. */
  readonly file: string;
  readonly flags: PlanningFlags;
  /** A report or a binary file is to be written. */
  readonly outputNeedsObjects: boolean;
  readonly crew: Crew;
  readonly stopwatch: Stopwatch;
}

/** Only the cases of circuits, and their JSON, need no object for each flow or backup. */
function formOf({ network, options }: NetworkInput, { flags, outputNeedsObjects }: Planning): PlanForm {
  const needs = [network.protection, options.moveUnaffected, flags.cluster, flags.solver !== "sentinel"];
  return outputNeedsObjects || needs.some(Boolean) ? "objects" : "packed";
}

export async function makePlan(
  input: NetworkInput,
  planning: Planning,
): Promise<{ plan: PackedPlan; notes: readonly string[] }> {
  const { file, flags, crew, stopwatch } = planning;
  const { network } = input;
  const options = flags.solver === "paper" ? { ...input.options, extraTunnels: false } : input.options;
  const progress = new ProgressBar(process.stderr);
  try {
    progress.show("Routing the baseline");
    const { demands, routed, notes } = matrixToPlan(input, file, flags, formOf(input, planning), crew);
    if (flags.cluster) {
      progress.clear();
      const { planOnCluster } = await import("../cluster/planning.ts");
      const plan = await planOnCluster(network, unpackDemands(network, demands), options, stopwatch);
      return { plan: await withSolver(packPlan(plan), options, planning), notes };
    }

    // The baseline that has scaled a gravity matrix has default options, and does nothing about overload.
    const hasDefaultBaseline =
      options.maxTunnels === undefined && options.metric !== "delay" && !options.disjointTunnels;
    const isRouted = routed && hasDefaultBaseline && (flags.gravity ?? 0) <= 1;
    const baseline = isRouted ? routed : routeBaseline(network, demands, options, crew);
    stopwatch.endOf("baselineMs");
    let label = "Planning failures";
    const runCases: PackedRunner = async (index, circuits) => {
      if (index.backups) label = index.reweights ? "Moving unaffected flows" : "Planning risks";
      const results = await runnerOn(crew, (done) => progress.show(label, done, circuits.length))(index, circuits);
      label = "Planning again with extra tunnels";
      return results;
    };
    const plan = await planPacked(baseline, options, runCases, crew);
    stopwatch.endOf("failuresMs");
    progress.clear();
    return { plan: await withSolver(plan, options, planning), notes };
  } finally {
    progress.clear();
  }
}

/** The other solvers take their tunnels and bounds from the default one's plan. */
async function withSolver(plan: PackedPlan, options: PlanOptions, { flags, stopwatch }: Planning): Promise<PackedPlan> {
  const { solver } = flags;
  if (solver === "sentinel") return plan;
  const { resolveCases } = await import("@sentinel/schemes");
  const progress = new ProgressBar(process.stderr);
  const onProgress = (done: number): void => progress.show(`Solving with ${solver}`, done, plan.failures.length);
  const resolved = await resolveCases(unpackPlan(plan), solver, solverOptions(flags, options), onProgress).finally(() =>
    progress.clear(),
  );
  stopwatch.endOf("failuresMs");
  return packPlan(resolved);
}

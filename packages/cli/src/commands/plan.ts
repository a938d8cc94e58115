import { parse } from "node:path";
import { isBinaryPlan, writePackedPlan, type NetworkInput } from "@sentinel/formats";
import { count, exceeds, packPlan, unpackPlan, type Crew, type PackedPlan, type PlanOptions } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { summarisePacked } from "@sentinel/report";
import { planPacked, routeBaseline, runnerOn, unpackDemands, type PackedRunner } from "@sentinel/te";
import { Option, type Command } from "commander";
import { EXIT } from "../exit-codes.ts";
import type { PlanForm } from "../memory.ts";
import { planText } from "../output/plan-text.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { Stopwatch, timingsText } from "../output/stopwatch.ts";
import { printResult } from "../output/text.ts";
import { lightenCompiler } from "../start/v8-flags.ts";
import { withThreads } from "../threads/thread-pool.ts";
import { utilization } from "./arguments.ts";
import { checkOutputs } from "./outputs.ts";
import {
  solverOptions,
  takingPlanOptions,
  takingSolverOptions,
  threadsOption,
  type SolverFlags,
} from "./plan-options.ts";
import { inputFiles, matrixToPlan, printNotes, readFiles, takingNetwork, type NetworkFlags } from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface PlanFlags extends NetworkFlags, PlanOptions, SolverFlags, ReportFlags {
  readonly solver: "sentinel" | "paper" | "exact";
  readonly out?: string;
  readonly report?: string | true;
  readonly threads?: number;
  readonly maxUtilization?: number;
  readonly cluster?: boolean;
  readonly timings?: boolean;
  readonly json?: boolean;
}

export function addPlanCommand(program: Command): void {
  takingReportOptions(takingSolverOptions(takingPlanOptions(takingNetwork(program.command("plan")))))
    .description("compute the baseline, and backups and new weights for the failure of every circuit and risk")
    .option("--out <file>", "write the plan: binary if the name ends in .pb, .binpb or .bin, else JSON")
    .option("--report [file]", "also write the HTML report (default: NETWORK.report.html, in this folder)")
    .addOption(
      new Option("--solver <name>", "what solves the failure cases")
        .choices(["sentinel", "paper", "exact"])
        .default("sentinel"),
    )
    .addOption(threadsOption())
    .option(
      "--max-utilization <x>",
      "exit with 1 if the baseline or a settled circuit or risk loads a link above x",
      utilization,
    )
    .option("--cluster", "plan on a running cluster, under a passing name; see `sentinel up`")
    .option("--timings", "also report the time of each stage and the peak memory")
    .option("--json", "print the summary as JSON")
    .action(runPlan);
}

async function runPlan(file: string, flags: PlanFlags): Promise<void> {
  const stopwatch = new Stopwatch();
  const reportFile = flags.report === true ? `${parse(file).name}.report.html` : flags.report;
  await checkOutputs([flags.out, reportFile], inputFiles(file, flags));
  if (flags.moveUnaffected && flags.solver !== "sentinel")
    throw new SentinelError(
      "invalid-argument",
      `--solver ${flags.solver} keeps to the paper's model, so it cannot --move-unaffected`,
    );
  const input = await readFiles(file, flags);
  stopwatch.endOf("readMs");
  lightenCompiler();

  const { plan, notes } = await withThreads(input.network, flags.threads, async (crew) => {
    const made = await makePlan(input, file, flags, crew, stopwatch);
    if (flags.out !== undefined) await writePackedPlan(made.plan, flags.out, crew);
    return made;
  });
  if (reportFile !== undefined) await drawReport(unpackPlan(plan), reportFile, flags);
  const summary = summarisePacked(plan);
  stopwatch.endOf("writeMs");

  printNotes(notes);
  const timings = flags.timings ? stopwatch.read() : undefined;
  printResult(flags, { ...summary, timings }, () => [
    ...planText(summary, plan.flows, flags),
    ...(reportFile === undefined ? [] : [`Report written to ${reportFile}`]),
    ...(timings ? [timingsText(timings)] : []),
  ]);
  if (flags.maxUtilization !== undefined) gate(plan, flags.maxUtilization);
}

/** Only the cases of circuits, and their JSON, need no object for each flow or backup. */
function formOf({ network }: NetworkInput, flags: PlanFlags): PlanForm {
  const needsObjects = [
    network.protection,
    flags.moveUnaffected,
    flags.cluster,
    flags.report,
    flags.solver !== "sentinel",
  ];
  return needsObjects.some(Boolean) || (flags.out !== undefined && isBinaryPlan(flags.out)) ? "objects" : "packed";
}

async function makePlan(
  input: NetworkInput,
  file: string,
  flags: PlanFlags,
  crew: Crew,
  stopwatch: Stopwatch,
): Promise<{ plan: PackedPlan; notes: readonly string[] }> {
  const { network } = input;
  const options = flags.solver === "paper" ? { ...flags, extraTunnels: false } : flags;
  const progress = new ProgressBar(process.stderr);
  try {
    progress.show("Routing the baseline");
    const { demands, routed, notes } = matrixToPlan(input, file, flags, formOf(input, flags), crew);
    if (flags.cluster) {
      progress.clear();
      const { planOnCluster } = await import("../cluster/planning.ts");
      const plan = await planOnCluster(network, unpackDemands(network, demands), options, stopwatch);
      return { plan: await withSolver(packPlan(plan), flags, stopwatch), notes };
    }

    // The baseline that has scaled a gravity matrix has default options, and does nothing about overload.
    const hasDefaultBaseline = (flags.maxTunnels ?? flags.metric ?? flags.disjointTunnels) === undefined;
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
    return { plan: await withSolver(plan, flags, stopwatch), notes };
  } finally {
    progress.clear();
  }
}

/** The other solvers take their tunnels and bounds from the default one's plan. */
async function withSolver(plan: PackedPlan, flags: PlanFlags, stopwatch: Stopwatch): Promise<PackedPlan> {
  const { solver } = flags;
  if (solver === "sentinel") return plan;
  const { resolveCases } = await import("@sentinel/schemes");
  const progress = new ProgressBar(process.stderr);
  const onProgress = (done: number): void => progress.show(`Solving with ${solver}`, done, plan.failures.length);
  const resolved = await resolveCases(unpackPlan(plan), solver, solverOptions(flags), onProgress).finally(() =>
    progress.clear(),
  );
  stopwatch.endOf("failuresMs");
  return packPlan(resolved);
}

function gate(plan: PackedPlan, limit: number): void {
  const { baseline } = plan;
  const isAbove = (peak: number): boolean => exceeds(peak, limit);
  const digits = (peak: number): string => (Number(peak.toFixed(3)) > limit ? peak.toFixed(3) : peak.toPrecision(10));
  const above = [...plan.failures, ...(plan.risks?.cases ?? [])]
    .filter(({ settled }) => isAbove(settled.maxUtilization))
    .sort((a, b) => b.settled.maxUtilization - a.settled.maxUtilization);

  const breaches = [];
  if (isAbove(baseline.maxUtilization)) breaches.push(`the baseline, at ${digits(baseline.maxUtilization)}`);
  if (above.length > 0)
    breaches.push(
      `${count(above.length, "failure")}, worst ${above[0].name} at ${digits(above[0].settled.maxUtilization)}`,
    );
  if (breaches.length === 0) return;
  console.error(`check failed: --max-utilization ${limit} is exceeded by ${breaches.join(", and by ")}`);
  process.exitCode = EXIT.checkFailed;
}

import { parse } from "node:path";
import { writePlan } from "@sentinel/formats";
import { casesOf, count, exceeds, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type WholePlan } from "@sentinel/proto";
import { summarisePlan } from "@sentinel/report";
import { planNetwork } from "@sentinel/te";
import { Option, type Command } from "commander";
import { EXIT } from "../exit-codes.ts";
import { planText } from "../output/plan-text.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { Stopwatch, timingsText } from "../output/stopwatch.ts";
import { printResult } from "../output/text.ts";
import { poolFor } from "../threads/case-pool.ts";
import { utilization } from "./arguments.ts";
import { checkOutputs } from "./outputs.ts";
import {
  solverOptions,
  takingPlanOptions,
  takingSolverOptions,
  threadsOption,
  type SolverFlags,
} from "./plan-options.ts";
import { inputFiles, printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface PlanFlags extends NetworkFlags, PlanOptions, SolverFlags, ReportFlags {
  readonly solver: "sentinel" | "paper" | "exact";
  readonly out?: string;
  readonly report?: string | true;
  readonly threads: number;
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
  const { network, demands, notes } = await readNetworkToPlan(file, flags);
  stopwatch.endOf("readMs");

  const options = flags.solver === "paper" ? { ...flags, extraTunnels: false } : flags;
  const planner = flags.cluster ? (await import("../cluster/planning.ts")).planOnCluster : planOnThreads;
  const first = await planner(network, demands, options, stopwatch);
  const plan = await withSolver(first, flags, stopwatch);
  if (flags.out !== undefined) await writePlan(plan, flags.out);
  if (reportFile !== undefined) await drawReport(plan, reportFile, flags);
  const summary = summarisePlan(plan);
  stopwatch.endOf("writeMs");

  printNotes(notes);
  const timings = flags.timings ? stopwatch.read() : undefined;
  printResult(flags, { ...summary, timings }, () => [
    ...planText(summary, flags),
    ...(reportFile === undefined ? [] : [`Report written to ${reportFile}`]),
    ...(timings ? [timingsText(timings)] : []),
  ]);
  if (flags.maxUtilization !== undefined) gate(plan, flags.maxUtilization);
}

async function planOnThreads(
  network: Network,
  demands: readonly Demand[],
  flags: PlanFlags,
  stopwatch: Stopwatch,
): Promise<WholePlan> {
  const progress = new ProgressBar(process.stderr);
  const pool = poolFor(network, flags.threads);
  let label = "Planning failures";
  try {
    progress.show("Routing the baseline");
    return await planNetwork(network, demands, flags, async (index, circuits) => {
      // Deeper backups are chosen before the round of the risks.
      stopwatch.endOf(index.backups ? "failuresMs" : "baselineMs");
      if (index.backups) label = index.reweights ? "Moving unaffected flows" : "Planning risks";
      const results = await pool.solve(index, circuits, (done) => progress.show(label, done, circuits.length));
      stopwatch.endOf("failuresMs");
      label = "Planning again with extra tunnels";
      return results;
    });
  } finally {
    progress.clear();
    await pool.close();
  }
}

/** The other solvers take their tunnels and bounds from the default one's plan. */
async function withSolver(plan: WholePlan, flags: PlanFlags, stopwatch: Stopwatch): Promise<WholePlan> {
  const { solver } = flags;
  if (solver === "sentinel") return plan;
  const { resolveCases } = await import("@sentinel/schemes");
  const progress = new ProgressBar(process.stderr);
  const onProgress = (done: number): void => progress.show(`Solving with ${solver}`, done, plan.failures.length);
  const resolved = await resolveCases(plan, solver, solverOptions(flags), onProgress).finally(() => progress.clear());
  stopwatch.endOf("failuresMs");
  return resolved;
}

function gate(plan: WholePlan, limit: number): void {
  const { baseline } = plan;
  const isAbove = (peak: number): boolean => exceeds(peak, limit);
  const digits = (peak: number): string => (Number(peak.toFixed(3)) > limit ? peak.toFixed(3) : peak.toPrecision(10));
  const above = casesOf(plan)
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

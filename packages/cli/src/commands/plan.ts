import { parse } from "node:path";
import { isBinaryPlan, writePackedPlan, type NetworkInput } from "@sentinel/formats";
import { allowedLossIn, unpackPlan } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { summarisePacked } from "@sentinel/report";
import { Option, type Command } from "commander";
import { matrixSummaries, planText } from "../output/plan-text.ts";
import { scopeOf } from "../output/scope.ts";
import { Stopwatch, timingsText } from "../output/stopwatch.ts";
import { printResult } from "../output/text.ts";
import { lightenCompiler } from "../start/v8-flags.ts";
import { withThreads } from "../threads/thread-pool.ts";
import { utilization } from "./arguments.ts";
import { allowLossOption, type Gate } from "./gate.ts";
import type { PlanningFlags } from "./make-plan.ts";
import { checkOutputs } from "./outputs.ts";
import { enforce, planMatrices } from "./plan-matrices.ts";
import { takingPlanOptions, takingSolverOptions, threadsOption } from "./plan-options.ts";
import { inputFiles, printNotes, readFiles, refuseDoubts, takingNetwork } from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface PlanFlags extends PlanningFlags, ReportFlags, Omit<Gate, "allowed"> {
  readonly out?: string;
  readonly report?: string | true;
  readonly threads?: number;
  readonly allowLoss?: true | string[];
  readonly timings?: boolean;
  readonly json?: boolean;
}

export function addPlanCommand(program: Command): void {
  takingReportOptions(takingSolverOptions(takingPlanOptions(takingNetwork(program.command("plan"), "all"))))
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
      "exit with 1 if the baseline or a settled circuit or risk loses traffic, or loads a link above x",
      utilization,
    )
    .addOption(
      allowLossOption("for --max-utilization: accept what these bridges and risks lose, or with no name all loss"),
    )
    .option(
      "--max-transient <x>",
      "exit with 1 if a failure loads a link above x before the weights change",
      utilization,
    )
    .option("--cluster", "plan on a running cluster, under a passing name; see `sentinel up`")
    .option("--timings", "also report the time of each stage and the peak memory")
    .option("--json", "print the summary as JSON")
    .action(runPlan);
}

function gateFor(input: NetworkInput, { maxUtilization, maxTransient, allowLoss }: PlanFlags): Gate {
  if ((maxUtilization ?? maxTransient) !== undefined) refuseDoubts(input);
  return { maxUtilization, maxTransient, allowed: allowedLossIn(input.network, allowLoss) };
}

async function runPlan(file: string, flags: PlanFlags): Promise<void> {
  const stopwatch = new Stopwatch();
  const { out } = flags;
  const reportFile = flags.report === true ? `${parse(file).name}.report.html` : flags.report;
  await checkOutputs([out, reportFile], inputFiles(file, flags));
  const input = await readFiles(file, flags);
  if (input.options.moveUnaffected && flags.solver !== "sentinel")
    throw new SentinelError(
      "invalid-argument",
      `--solver ${flags.solver} keeps to the paper's model, so it cannot --move-unaffected`,
    );
  const gate = gateFor(input, flags);
  stopwatch.endOf("readMs");
  lightenCompiler();

  await withThreads(input.network, flags.threads, async (crew) => {
    const outputNeedsObjects = reportFile !== undefined || (out !== undefined && isBinaryPlan(out));
    const planning = { file, flags, outputNeedsObjects, crew, stopwatch };
    const { results, plan, judged, notes } = await planMatrices(input, planning, gate);
    const matrices = input.series && matrixSummaries(results, input.series);
    const summary = { ...summarisePacked(plan, judged), worstMatrix: matrices?.[0].matrix, matrices };
    const scope = scopeOf(input, summary.worstMatrix);
    const save = async (): Promise<void> => (out === undefined ? undefined : writePackedPlan(plan, out, crew));
    await (reportFile === undefined ? save() : drawReport(unpackPlan(plan), reportFile, flags, { scope }, save));
    stopwatch.endOf("writeMs");

    printNotes(notes);
    const timings = flags.timings ? stopwatch.read() : undefined;
    printResult(flags, { ...summary, timings }, () => [
      ...planText(summary, plan, scope),
      out === undefined ? "The plan was not saved; --out FILE saves it." : `Plan written to ${out}`,
      ...(reportFile === undefined ? [] : [`Report written to ${reportFile}`]),
      ...(timings ? [timingsText(timings)] : []),
    ]);
    await enforce(results, input, planning, gate);
  });
}

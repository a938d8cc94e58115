import { checkOutput, readPlan, type Alongside } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import { writeReport, type Answers } from "@sentinel/report";
import type { Command } from "commander";
import { ProgressBar } from "../output/progress-bar.ts";
import { printResult } from "../output/text.ts";

export interface ReportFlags {
  readonly rescaling: boolean;
}

export const takingReportOptions = (command: Command): Command =>
  command.option("--no-rescaling", "leave rescaling out of the report, which saves most of its time");

export function addReportCommand(program: Command): void {
  takingReportOptions(program.command("report"))
    .description("write a plan as one HTML page: a map, the failures, and what to upgrade")
    .argument("<plan>", "a plan file, JSON or binary")
    .option("--out <file>", "the page (default: the plan's name, ending in .html)")
    .option("--json", "print JSON")
    .action(async (file: string, flags: ReportFlags & { out?: string; json?: boolean }) => {
      const { out = `${file.replace(/\.(?:json|pb|binpb|bin)$/i, "")}.html` } = flags;
      await checkOutput(out, [file]);
      await drawReport(await readPlan(file), out, flags);
      printResult(flags, { report: out }, () => [`Report written to ${out}`]);
    });
}

export async function drawReport(
  plan: WholePlan,
  file: string,
  { rescaling }: ReportFlags,
  answers?: Answers,
  alongside?: Alongside,
): Promise<void> {
  const progress = new ProgressBar(process.stderr);
  progress.show("Drawing the report");
  await writeReport(plan, file, rescaling, answers, alongside).finally(() => progress.clear());
}

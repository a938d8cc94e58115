import { availability, type Availability, type AvailabilityOptions } from "@sentinel/capacity";
import { count } from "@sentinel/model";
import { networkSize } from "@sentinel/report";
import { INSTALLABLE_SCHEMES } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import { Option, type Command } from "commander";
import { EXIT } from "../exit-codes.ts";
import { availabilityCsv, availabilityText, rangeText } from "../output/availability-text.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { printResult } from "../output/text.ts";
import { share, wholeNumber, within } from "./arguments.ts";
import { checkOutputs } from "./outputs.ts";
import { takingPlanOptions } from "./plan-options.ts";
import { inputFiles, printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface AvailabilityFlags extends NetworkFlags, AvailabilityOptions, ReportFlags {
  readonly atLeast?: number;
  readonly report?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function addAvailabilityCommand(program: Command): void {
  const probability = within(0, 1, share);
  takingReportOptions(takingPlanOptions(takingNetwork(program.command("availability"))))
    .description("find the share of time that each flow is delivered in full")
    .option(
      "--unavailability <share>",
      "the share of time that a circuit is down, for those that state none",
      probability,
    )
    .option("--replan", "judge what a cluster would plan in each state, not the installed plan")
    .addOption(
      new Option("--scheme <name>", "judge a rival").choices(Object.keys(INSTALLABLE_SCHEMES)).conflicts("replan"),
    )
    .option(
      "--precision <probability>",
      "stop when the states left are at most this likely (default: 1e-6)",
      probability,
    )
    .option("--max-states <n>", "stop after this many states (default: 100000, or 2000 with --replan)", wholeNumber)
    .option("--at-least <share>", "exit with 1 unless every flow is proven to reach this, such as 99.99%", probability)
    .option("--report <file>", "write the HTML report, with the least available flows")
    .option("--json", "print JSON")
    .addOption(new Option("--csv", "print the flows as CSV").conflicts("json"))
    .action(runAvailability);
}

async function runAvailability(file: string, flags: AvailabilityFlags): Promise<void> {
  await checkOutputs([flags.report], inputFiles(file, flags));
  const { network, demands, notes } = await readNetworkToPlan(file, flags);
  const progress = new ProgressBar(process.stderr);
  progress.show("Planning");
  const onProgress = (states: number, most: number): void => progress.show("Visiting states", states, most);
  const { plan, ...figures } = await availability(network, demands, { ...flags, onProgress }).finally(() =>
    progress.clear(),
  );
  if (flags.report !== undefined)
    await drawReport(plan ?? (await planNetwork(network, demands, flags)), flags.report, flags, {
      availability: figures,
    });

  printNotes([...notes, ...figures.notes]);
  const size = networkSize(network, demands);
  printResult(flags, { ...size, ...figures }, () =>
    flags.csv ? availabilityCsv(figures) : availabilityText(size, figures, flags.report),
  );
  if (flags.atLeast !== undefined) gate(figures.flows, flags.atLeast);
}

function gate(flows: Availability["flows"], least: number): void {
  // Rounding in the sums must not fail a flow that sits exactly on the limit.
  const short = flows.filter(({ low }) => low < least - 1e-12);
  if (short.length === 0) return;
  const [worst] = short;
  const verdict = worst.high < least ? "is missed by" : "is not proven, for want of --precision or --max-states, for";
  console.error(
    `check failed: --at-least ${Number((100 * least).toPrecision(12))}% ${verdict} ${count(short.length, "flow")}, worst ${worst.ingress} to ${worst.egress} at ${rangeText(worst)}`,
  );
  process.exitCode = EXIT.checkFailed;
}

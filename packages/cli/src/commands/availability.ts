import { availability, type Availability, type AvailabilityOptions } from "@sentinel/capacity";
import { casesOf, count, isOverloaded, type PlanOptions } from "@sentinel/model";
import { networkSize } from "@sentinel/report";
import { INSTALLABLE_SCHEMES } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import { Option, type Command } from "commander";
import { availabilityCsv, availabilityText, rangeText } from "../output/availability-text.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { scopeOf } from "../output/scope.ts";
import { printResult } from "../output/text.ts";
import { downtime, share, wholeNumber, within } from "./arguments.ts";
import { adviseOnMoving, failCheck, type Remedy } from "./gate.ts";
import { checkOutputs } from "./outputs.ts";
import { takingPlanOptions } from "./plan-options.ts";
import {
  inputFiles,
  printNotes,
  readNetworkToPlan,
  refuseDoubts,
  takingNetwork,
  type NetworkFlags,
} from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface AvailabilityFlags extends NetworkFlags, Omit<AvailabilityOptions, keyof PlanOptions>, ReportFlags {
  readonly atLeast?: number;
  readonly report?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function addAvailabilityCommand(program: Command): void {
  const [probability, timeDown] = [share, downtime].map((parse) => within(0, 1, parse));
  takingReportOptions(takingPlanOptions(takingNetwork(program.command("availability"))))
    .description("find the share of time that each flow is delivered in full")
    .option(
      "--unavailability <share>",
      "the share of time that a circuit or a declared risk is down, for those that state none",
      timeDown,
    )
    .option("--risk-unavailability <share>", "the same for risks alone", timeDown)
    .option(
      "--switch-unavailability <share>",
      "the same for switches (default: left out, if none has a figure)",
      timeDown,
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
  const input = await readNetworkToPlan(file, flags);
  const { network, demands, options, notes } = input;
  const { atLeast } = flags;
  if (atLeast !== undefined) refuseDoubts(input);
  const judge = (planOptions: PlanOptions): Promise<Availability> => {
    const progress = new ProgressBar(process.stderr);
    progress.show("Planning");
    const onProgress = (states: number, most: number): void => progress.show("Visiting states", states, most);
    const all = { ...flags, ...planOptions, maxTunnels: planOptions.maxTunnels, onProgress };
    return availability(network, demands, all).finally(() => progress.clear());
  };
  const { plan, ...figures } = await judge(options);
  const scope = scopeOf(input);
  if (flags.report !== undefined)
    await drawReport(plan ?? (await planNetwork(network, demands, options)), flags.report, flags, {
      availability: figures,
      scope,
    });

  printNotes(notes);
  const size = networkSize(network, demands);
  if (flags.csv) printNotes(figures.notes);
  printResult(flags, { ...size, ...figures }, () =>
    flags.csv ? availabilityCsv(figures) : availabilityText(size, figures, scope, flags.report),
  );

  const breach = atLeast === undefined ? undefined : breachOf(figures, atLeast);
  if (atLeast === undefined || breach === undefined) return;
  failCheck(breach);
  // Only the installed plan of Sentinel's own solver has such weights.
  if (options.moveUnaffected || !plan || (flags.scheme ?? "sentinel") !== "sentinel") return;
  await adviseOnMoving(async (): Promise<Remedy> => {
    if (!casesOf(plan).some(({ settled }) => isOverloaded(settled.maxUtilization)))
      return { mends: false, since: "no planned failure overloads a link" };
    const left = breachOf(await judge({ ...options, moveUnaffected: true }), atLeast);
    return { mends: left === undefined, since: `with it, ${left ?? "every flow reaches that"}` };
  });
}

function breachOf({ flows }: Pick<Availability, "flows">, least: number): string | undefined {
  // Rounding in the sums must not fail a flow that sits exactly on the limit.
  const short = flows.filter(({ low }) => low < least - 1e-12);
  if (short.length === 0) return undefined;
  const [worst] = short;
  const outcome = worst.high < least ? "is missed by" : "is not proven, for want of --precision or --max-states, for";
  return `--at-least ${Number((100 * least).toPrecision(12))}% ${outcome} ${count(short.length, "flow")}, worst ${worst.ingress} to ${worst.egress} at ${rangeText(worst)}`;
}

import { upgrade } from "@sentinel/capacity";
import { readNetwork, writeNetwork } from "@sentinel/formats";
import type { PlanOptions } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { networkSize } from "@sentinel/report";
import { runnerOn, unpackResult } from "@sentinel/te";
import { Option, type Command } from "commander";
import { EXIT } from "../exit-codes.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { printResult } from "../output/text.ts";
import { upgradeCsv, upgradeText } from "../output/upgrade-text.ts";
import { withThreads } from "../threads/thread-pool.ts";
import { plainNumber, rateMbps, share, utilization, within } from "./arguments.ts";
import { checkOutputs } from "./outputs.ts";
import { takingPlanOptions, threadsOption } from "./plan-options.ts";
import { inputFiles, printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface UpgradeFlags extends NetworkFlags, PlanOptions, ReportFlags {
  readonly maxUtilization?: number;
  readonly budget?: number;
  readonly step?: number;
  readonly growth?: number;
  readonly candidates?: string;
  readonly removeBridges?: boolean;
  readonly threads?: number;
  readonly out?: string;
  readonly report?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function addUpgradeCommand(program: Command): void {
  takingReportOptions(takingPlanOptions(takingNetwork(program.command("upgrade"))))
    .description("find the cheapest capacity to add, so that no planned failure settles above a peak")
    .option("--max-utilization <x>", "the peak to reach, in the baseline and every settled case", utilization)
    .option(
      "--budget <cost>",
      "the most to spend, in cost x Gbit/s; alone, it finds the lowest peak for that",
      plainNumber,
    )
    .option("--step <rate>", "buy capacity in whole multiples of this, such as 100G", rateMbps)
    .option("--growth <share>", "scale the demands first, such as by 30%", within(0, 1000, share))
    .option("--candidates <file>", "a network file of new circuits that can be bought too")
    .option("--remove-bridges", "buy a candidate for every bridge as well")
    .addOption(threadsOption())
    .option("--out <file>", "write the upgraded network and its demands: JSON if the name ends in .json, else YAML")
    .option("--report <file>", "write the HTML report of the upgraded network")
    .option("--json", "print JSON")
    .addOption(new Option("--csv", "print the shopping list as CSV").conflicts("json"))
    .action(runUpgrade);
}

async function runUpgrade(file: string, flags: UpgradeFlags): Promise<void> {
  if (flags.maxUtilization === undefined && flags.budget === undefined)
    throw new SentinelError("invalid-argument", "give --max-utilization, --budget or both");
  await checkOutputs(
    [flags.out, flags.report],
    [...inputFiles(file, flags), ...(flags.candidates === undefined ? [] : [flags.candidates])],
  );
  const input = await readNetworkToPlan(file, flags);
  const candidates =
    flags.candidates === undefined
      ? undefined
      : await readNetwork(flags.candidates, { defaultCapacityMbps: flags.step ?? flags.capacity });
  printNotes([...input.notes, ...(candidates?.notes ?? [])]);

  const progress = new ProgressBar(process.stderr);
  const options = {
    ...flags,
    stepMbps: flags.step,
    candidates: candidates?.network,
    onProgress: (label: string) => progress.show(label),
  };
  const { network, demands, plan, ...result } = await withThreads(input.network, flags.threads, (crew) =>
    upgrade(input.network, input.demands, options, async (index, names) =>
      (await runnerOn(crew)(index, names)).map(unpackResult),
    ),
  ).finally(() => progress.clear());

  // A network that is not what was asked for must not pass for one.
  const out = result.shortfall === undefined ? flags.out : undefined;
  if (out !== undefined) await writeNetwork(network, demands, out);
  if (flags.report !== undefined) await drawReport(plan, flags.report, flags, { upgrade: result });
  const summary = { ...networkSize(input.network, demands), ...result };
  printResult(flags, summary, () => (flags.csv ? upgradeCsv(summary) : upgradeText(summary, { ...flags, out })));
  if (result.shortfall === undefined) return;
  console.error(`check failed: ${result.shortfall}`);
  process.exitCode = EXIT.checkFailed;
}

import { upgrade, type Upgrade } from "@sentinel/capacity";
import { readNetwork, writeNetwork } from "@sentinel/formats";
import { amount, isOverloaded, MAX_COST, ratio, type PlanOptions } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { networkSize } from "@sentinel/report";
import { runnerOn, unpackResult } from "@sentinel/te";
import { Option, type Command } from "commander";
import { ProgressBar } from "../output/progress-bar.ts";
import { scopeOf } from "../output/scope.ts";
import { printResult } from "../output/text.ts";
import { upgradeCsv, upgradeText } from "../output/upgrade-text.ts";
import { withThreads } from "../threads/thread-pool.ts";
import { plainNumber, rateMbps, share, utilization, within } from "./arguments.ts";
import { adviseOnMoving, ALLOW_LOSS_HINT, allowLossOption, failCheck, type Remedy } from "./gate.ts";
import { checkOutputs } from "./outputs.ts";
import { takingPlanOptions, threadsOption } from "./plan-options.ts";
import {
  inputFiles,
  printNotes,
  readNetworkToPlan,
  refuseDoubts,
  takingNetwork,
  type NetworkFlags,
} from "./reading.ts";
import { drawReport, takingReportOptions, type ReportFlags } from "./report.ts";

interface UpgradeFlags extends NetworkFlags, ReportFlags {
  readonly maxUtilization?: number;
  readonly budget?: number;
  readonly step?: number;
  readonly growth?: number;
  readonly candidates?: string;
  readonly removeBridges?: boolean;
  readonly cost?: number;
  readonly allowLoss?: true | string[];
  readonly threads?: number;
  readonly out?: string;
  readonly report?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function addUpgradeCommand(program: Command): void {
  takingReportOptions(takingPlanOptions(takingNetwork(program.command("upgrade"), "all")))
    .description("find the cheapest capacity to add, so that no planned failure loses traffic or settles above a peak")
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
    .option("--cost <price>", "of one more Gbit/s, for circuits that state none", within(0, MAX_COST, plainNumber))
    .addOption(
      allowLossOption("buy no paths for these bridges and risks, or with no name accept whatever loss remains"),
    )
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
  refuseDoubts(input);
  const candidates =
    flags.candidates === undefined
      ? undefined
      : await readNetwork(flags.candidates, { defaultCapacityMbps: flags.step ?? flags.capacity });
  for (const each of candidates ? [input, candidates] : [input])
    if (flags.cost === undefined) refuseDoubts(each, ["costs"]);
  printNotes([...input.notes, ...(candidates?.notes ?? [])]);

  const search = (planOptions: PlanOptions): Promise<Upgrade> => {
    const progress = new ProgressBar(process.stderr);
    const options = {
      ...flags,
      ...planOptions,
      maxTunnels: planOptions.maxTunnels,
      stepMbps: flags.step,
      candidates: candidates?.network,
      onProgress: (label: string) => progress.show(label),
    };
    return withThreads(input.network, flags.threads, (crew) =>
      upgrade(input.network, input.series ?? input.demands, options, async (index, names) =>
        (await runnerOn(crew)(index, names)).map(unpackResult),
      ),
    ).finally(() => progress.clear());
  };
  const { network, demands, plan, ...result } = await search(input.options);
  const { shortfall, remainingLoss } = result;

  // A network that is not what was asked for must not pass for one. One that only loses traffic is the best there is.
  const out = shortfall === undefined ? flags.out : undefined;
  const scope = scopeOf(input, result.worstMatrix);
  const settled = { options: input.options, areDemandsWhole: true };
  const save = async (): Promise<void> =>
    out === undefined ? undefined : writeNetwork(network, demands, out, settled);
  await (flags.report === undefined ? save() : drawReport(plan, flags.report, flags, { upgrade: result, scope }, save));
  const summary = { ...networkSize(input.network, demands), ...result };
  printResult(flags, summary, () => (flags.csv ? upgradeCsv(summary) : upgradeText(summary, scope, { ...flags, out })));

  if (remainingLoss !== undefined) failCheck(`${remainingLoss}; ${ALLOW_LOSS_HINT}`);
  if (shortfall !== undefined) failCheck(shortfall);
  if ((remainingLoss ?? shortfall) !== undefined && !input.options.moveUnaffected)
    await adviseOnMoving(() => remedyFor(result, flags, () => search({ ...input.options, moveUnaffected: true })));
}

/** Moving flows lowers peaks, and so what a peak costs. It gives no traffic a path, and ends no bridge. */
async function remedyFor(
  {
    cost,
    lowerBound,
    maxUtilization,
    utilizationBound = 0,
  }: Pick<Upgrade, "cost" | "lowerBound" | "maxUtilization" | "utilizationBound">,
  { maxUtilization: limit, budget = Infinity }: UpgradeFlags,
  searchWithMoves: () => Promise<Upgrade>,
): Promise<Remedy> {
  const isPeakAtFault = limit === undefined ? isOverloaded(maxUtilization) : cost > budget;
  if (!isPeakAtFault) return { mends: false, since: "it only lowers the peaks after a failure" };
  if (limit === undefined ? isOverloaded(utilizationBound) : lowerBound > budget)
    return { mends: false, since: "the budget is too small on any routes" };
  const moved = await searchWithMoves();
  const failure = moved.remainingLoss ?? moved.shortfall;
  return {
    mends: failure === undefined,
    since: `with it, ${failure ?? `a peak of ${ratio(moved.maxUtilization)} costs ${amount(moved.cost)}`}`,
  };
}

import { casesNamed, circuitsOf, didYouMean, risksOf } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import { networkSize } from "@sentinel/report";
import { assess, SCHEMES, type Assessment, type SchemeName } from "@sentinel/schemes";
import { InvalidArgumentError, Option, type Command } from "commander";
import { comparisonCsv, comparisonText, type Comparison } from "../output/comparison.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { scopeOf } from "../output/scope.ts";
import { printResult } from "../output/text.ts";
import { solverOptions, takingPlanOptions, takingSolverOptions, type SolverFlags } from "./plan-options.ts";
import { printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";

const ALL = Object.keys(SCHEMES) as SchemeName[];
/** The paper's two solvers can take minutes on a full matrix. */
const USUAL = ALL.filter((name) => name !== "paper" && name !== "exact");

interface CompareFlags extends NetworkFlags, SolverFlags {
  readonly fail?: string[];
  readonly risksOnly?: boolean;
  readonly schemes?: SchemeName[];
  readonly json?: boolean;
  readonly csv?: boolean;
}

function schemeNames(text: string, earlier: SchemeName[] = []): SchemeName[] {
  const names = text.split(",").flatMap((typed) => {
    const found = ALL.filter((name) => typed === "all" || name === typed.trim());
    if (found.length > 0) return found;
    throw new InvalidArgumentError(`Expected all, or some of ${ALL.join(", ")}${didYouMean(typed, ALL)}.`);
  });
  return [...new Set([...earlier, ...names])];
}

export function addCompareCommand(program: Command): void {
  takingSolverOptions(takingPlanOptions(takingNetwork(program.command("compare"))))
    .description("judge Sentinel and its rivals on the same network and failures")
    .option(
      "--fail <name...>",
      "only these circuits and risks, one at a time; a switch that is not protected stands for each of its circuits",
    )
    .addOption(new Option("--risks-only", "fail the risks, and no circuit alone").conflicts("fail"))
    .option(
      "--schemes <names...>",
      `all, or some of ${ALL.join(", ")} (default: all but paper and exact; risk-disjoint if there are risks)`,
      schemeNames,
    )
    .option("--json", "print JSON, with the figures of each case")
    .addOption(new Option("--csv", "print CSV").conflicts("json"))
    .action(runCompare);
}

async function runCompare(file: string, flags: CompareFlags): Promise<void> {
  const input = await readNetworkToPlan(file, flags);
  const { network, demands, options, notes } = input;
  const risks = risksOf(network);
  const cases = flags.fail
    ? casesNamed(network, flags.fail)
    : [...(flags.risksOnly ? [] : circuitsOf(network)), ...risks];
  if (cases.length === 0)
    throw new SentinelError("invalid-argument", `there is no ${flags.risksOnly ? "risk" : "circuit"} to fail`);
  printNotes(notes);

  const progress = new ProgressBar(process.stderr);
  const schemes: Record<string, Assessment> = {};
  const unfinished: Record<string, string> = {};
  for (const name of flags.schemes ?? USUAL.filter((each) => each !== "risk-disjoint" || risks.length > 0))
    try {
      progress.show(`Preparing ${name}`);
      const onProgress = (done: number): void => progress.show(`Judging ${name}`, done, cases.length);
      schemes[name] = await assess(
        SCHEMES[name],
        { network, demands },
        cases,
        solverOptions(flags, options),
        onProgress,
      );
    } catch (error) {
      // One scheme that is out of its depth must not cost the user the others.
      if (!(error instanceof SentinelError) || error.code === "invalid-argument") throw error;
      unfinished[name] = error.message;
    } finally {
      progress.clear();
    }

  const failures = cases.map(({ name }) => name);
  const comparison: Comparison = { ...networkSize(network, demands), failures, schemes, unfinished };
  if (flags.csv) printNotes(Object.entries(unfinished).map(([name, cause]) => `${name} is left out: ${cause}`));
  printResult(flags, comparison, () =>
    flags.csv ? comparisonCsv(comparison) : comparisonText(comparison, scopeOf(input)),
  );
}

import type { PlanOptions } from "@sentinel/model";
import type { SchemeOptions } from "@sentinel/schemes";
import { Option, type Command } from "commander";
import { durationMs, utilization, wholeNumber, within } from "./arguments.ts";

/** The options that shape a baseline. */
export function takingBaselineOptions(command: Command): Command {
  return command
    .option("--max-tunnels <n>", "the most tunnels for one flow (default: 15)", wholeNumber)
    .addOption(new Option("--metric <metric>", "what makes a path short (default: hops)").choices(["hops", "delay"]))
    .option("--disjoint-tunnels", "let no two tunnels of a flow share a circuit, as in the paper");
}

/** The options that shape a plan. */
export function takingPlanOptions(command: Command): Command {
  return takingBaselineOptions(command)
    .option("--backups-avoid-ingress", "keep backups off the flow's ingress where a path allows, as in the paper")
    .option("--move-unaffected", "let flows that a failure does not break take new weights too, as few as will do")
    .option("--no-extra-tunnels", "add no spare tunnels, and split none, for the sake of failure cases");
}

export const threadsOption = (): Option =>
  new Option(
    "--threads <n>",
    "how many threads to plan on (default: all cores, for work that gains by them)",
  ).argParser(wholeNumber);

export interface SolverFlags {
  readonly epsilon?: number;
  readonly candidates?: number;
  readonly timeLimit?: number;
}

/** A bare number is in seconds here, as in other solvers. */
const timeLimitMs = (text: string): number => durationMs(/[a-z]\s*$/i.test(text) ? text : `${text} s`);

/** The options of the paper's solvers. */
export function takingSolverOptions(command: Command): Command {
  return command
    .option("--epsilon <x>", "the accuracy of the paper's algorithm (default: 0.5)", within(0.01, 1, utilization))
    .option(
      "--candidates <n>",
      "how many shortest paths paper and exact choose a backup from (default: 15)",
      within(1, 1000, wholeNumber),
    )
    .option("--time-limit <seconds>", "for each case of exact (default: 10) and any other program (600)", timeLimitMs);
}

export const solverOptions = (flags: PlanOptions & SolverFlags): SchemeOptions => ({
  ...flags,
  timeLimitMs: flags.timeLimit,
});

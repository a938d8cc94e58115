import type { PlanOptions } from "@sentinel/model";
import type { SchemeOptions } from "@sentinel/schemes";
import { Option, type Command } from "commander";
import { durationMs, share, wholeNumber, within } from "./arguments.ts";

export interface PlanOptionFlags extends Omit<PlanOptions, "maxTunnels"> {
  readonly maxTunnels?: number | false;
}

/** The options that a network or a plan has recorded, as far as no flag says otherwise. */
export function planOptionsOf(flags: PlanOptionFlags, recorded: PlanOptions): PlanOptions {
  return {
    maxTunnels: flags.maxTunnels === false ? undefined : (flags.maxTunnels ?? recorded.maxTunnels),
    metric: flags.metric ?? recorded.metric,
    disjointTunnels: flags.disjointTunnels ?? recorded.disjointTunnels,
    backupsAvoidIngress: flags.backupsAvoidIngress ?? recorded.backupsAvoidIngress,
    extraTunnels: flags.extraTunnels ?? recorded.extraTunnels,
    moveUnaffected: flags.moveUnaffected ?? recorded.moveUnaffected,
  };
}

/** It only undoes what a file says, so the help names it beside its opposite. */
const undoing = (flag: string): Option => new Option(flag).hideHelp();

/** The options that shape a baseline. */
export function takingBaselineOptions(command: Command): Command {
  return command
    .option(
      "--max-tunnels <n>",
      "the most tunnels for one flow (default, or with --no-max-tunnels: as many as its peak needs)",
      wholeNumber,
    )
    .addOption(undoing("--no-max-tunnels"))
    .addOption(new Option("--metric <metric>", "what makes a path short (default: hops)").choices(["hops", "delay"]))
    .option(
      "--disjoint-tunnels",
      "let no two tunnels of a flow share a circuit, as in the paper; or --no-disjoint-tunnels",
    )
    .addOption(undoing("--no-disjoint-tunnels"));
}

/** The options that shape a plan. */
export function takingPlanOptions(command: Command): Command {
  return takingBaselineOptions(command)
    .option(
      "--backups-avoid-ingress",
      "keep backups off the flow's ingress where a path allows, as in the paper; or --no-backups-avoid-ingress",
    )
    .addOption(undoing("--no-backups-avoid-ingress"))
    .option(
      "--move-unaffected",
      "let flows that a failure does not break take new weights too, as few as will do; or --no-move-unaffected",
    )
    .addOption(undoing("--no-move-unaffected"))
    .addOption(undoing("--extra-tunnels"))
    .option(
      "--no-extra-tunnels",
      "add no spare tunnels, and split none, for the sake of failure cases; or --extra-tunnels",
    );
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
    .option("--epsilon <x>", "the accuracy of the paper's algorithm (default: 0.5)", within(0.01, 1, share))
    .option(
      "--candidates <n>",
      "how many shortest paths paper and exact choose a backup from (default: 15)",
      within(1, 1000, wholeNumber),
    )
    .option("--time-limit <seconds>", "for each case of exact (default: 10) and any other program (600)", timeLimitMs);
}

export const solverOptions = (flags: SolverFlags, options: PlanOptions): SchemeOptions => ({
  ...flags,
  ...options,
  timeLimitMs: flags.timeLimit,
});

#!/usr/bin/env -S node --
// Without the two hyphens, Node 20 takes the --env-file of `sentinel up` for its own.
import { SentinelError } from "@sentinel/proto";
import { Command, CommanderError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { addAgentCommand } from "./commands/agent.ts";
import { addAvailabilityCommand } from "./commands/availability.ts";
import { addBaselineCommands } from "./commands/cluster/baseline.ts";
import { addNetworkCommands } from "./commands/cluster/network.ts";
import { addPlansCommands } from "./commands/cluster/plans.ts";
import { addServeCommand } from "./commands/cluster/serve.ts";
import { addStatusCommand } from "./commands/cluster/status.ts";
import { addUpCommand } from "./commands/cluster/up.ts";
import { addCompareCommand } from "./commands/compare.ts";
import { addConvertCommand } from "./commands/convert.ts";
import { addDiscoverCommand } from "./commands/discover.ts";
import { addGenerateCommand } from "./commands/generate.ts";
import { addInspectCommand } from "./commands/inspect.ts";
import { addLabCommand } from "./commands/lab.ts";
import { addPlanCommand } from "./commands/plan.ts";
import { addReportCommand } from "./commands/report.ts";
import { addRulesCommand } from "./commands/rules.ts";
import { addSetupCommand } from "./commands/setup.ts";
import { addUpgradeCommand } from "./commands/upgrade.ts";
import { addVerifyCommand } from "./commands/verify.ts";
import { addWhatIfCommand } from "./commands/what-if.ts";
import { EXIT } from "./exit-codes.ts";
import { Interrupted } from "./interruption.ts";

function report(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (error instanceof Interrupted) return error.exitCode;
  if (error instanceof SentinelError) {
    console.error(`error: ${error.message}`);
    return EXIT.badInput;
  }
  console.error("internal error, which is a bug in Sentinel:", error);
  return EXIT.bug;
}

const program = new Command("sentinel")
  .description("Plans backup tunnels and splitting weights for the failures of a WAN, and installs them.")
  .version(manifest.version)
  .exitOverride();
addPlanCommand(program);
addInspectCommand(program);
addConvertCommand(program);
addGenerateCommand(program);
addCompareCommand(program);
addWhatIfCommand(program);
addUpgradeCommand(program);
addAvailabilityCommand(program);
addReportCommand(program);
addRulesCommand(program);
addVerifyCommand(program);
addSetupCommand(program);
addDiscoverCommand(program);
addAgentCommand(program);
addLabCommand(program);
addUpCommand(program);
addServeCommand(program);
addNetworkCommands(program);
addBaselineCommands(program);
addPlansCommands(program);
addStatusCommand(program);

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

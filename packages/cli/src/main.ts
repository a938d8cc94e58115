#!/usr/bin/env node
import { SentinelError } from "@sentinel/proto";
import { Command, CommanderError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { addInspectCommand } from "./commands/inspect.ts";
import { addPlanCommand } from "./commands/plan.ts";
import { addWhatIfCommand } from "./commands/what-if.ts";
import { EXIT } from "./exit-codes.ts";

function report(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (error instanceof SentinelError) {
    console.error(`error: ${error.message}`);
    return EXIT.badInput;
  }
  console.error("internal error, which is a bug in Sentinel:", error);
  return EXIT.bug;
}

const program = new Command("sentinel")
  .description("Plans backup tunnels and splitting weights for every single-circuit failure of a WAN.")
  .version(manifest.version)
  .exitOverride();
addPlanCommand(program);
addInspectCommand(program);
addWhatIfCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

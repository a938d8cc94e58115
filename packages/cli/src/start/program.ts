import { SentinelError } from "@sentinel/proto";
import { Command, CommanderError } from "commander";
import manifest from "../../../../package.json" with { type: "json" };
import { EXIT } from "../exit-codes.ts";
import { Interrupted } from "../interruption.ts";
import { outputFault } from "../output/standard-output.ts";

export type AddCommand = (program: Command) => void;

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

/** Runs the command line, with these commands to choose from, and sets the exit code. */
export async function runProgram(commands: readonly AddCommand[]): Promise<void> {
  const program = new Command("sentinel")
    .description("Plans backup tunnels and splitting weights for the failures of a WAN, and installs them.")
    .version(manifest.version)
    .exitOverride();
  for (const addCommand of commands) addCommand(program);

  // A reader that has seen enough, such as `head`, is no error.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") process.exitCode = report(outputFault(error));
  });

  // A message that has no room either must not end a command that is still at work.
  process.stderr.on("error", () => undefined);

  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
}

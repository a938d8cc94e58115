import { checkOutput, nativeText, writeNetwork, type Settled } from "@sentinel/formats";
import type { Demand, Network } from "@sentinel/proto";
import { networkSize, sizeText } from "@sentinel/report";
import type { Command } from "commander";
import { print } from "../output/standard-output.ts";
import { printResult } from "../output/text.ts";
import { inputFiles, printNotes, readNetworkArgument, takingNetwork, type NetworkFlags } from "./reading.ts";

export interface OutputFlags {
  readonly out?: string;
  readonly json?: boolean;
}

export function addConvertCommand(program: Command): void {
  writingNetwork(takingNetwork(program.command("convert")))
    .description("write a network and its demands in the native format")
    .action(async (file: string, flags: NetworkFlags & OutputFlags) => {
      if (flags.out !== undefined) await checkOutput(flags.out, inputFiles(file, flags));
      const { network, demands, options, doubts, notes } = await readNetworkArgument(file, flags);
      printNotes(notes);
      await outputNetwork(network, demands, flags, { options, areDemandsWhole: doubts.mirror === undefined });
    });
}

export const writingNetwork = (command: Command): Command =>
  command
    .option("--out <file>", "JSON if the name ends in .json, else YAML (default: standard output)")
    .option("--json", "print JSON: the network, or with --out its size");

export async function outputNetwork(
  network: Network,
  demands: readonly Demand[],
  flags: OutputFlags,
  settled?: Settled,
): Promise<void> {
  const { out } = flags;
  if (out === undefined) {
    print(nativeText(network, demands, flags.json ? "json" : "yaml", settled));
    return;
  }
  await writeNetwork(network, demands, out, settled);
  const size = networkSize(network, demands);
  printResult(flags, size, () => [sizeText(size), `Written to ${out}`]);
}

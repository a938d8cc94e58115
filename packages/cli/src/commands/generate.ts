import { checkOutput } from "@sentinel/formats";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { b4, equalFlows, scaledToPeak, scaleFree, torus } from "@sentinel/schemes";
import { Argument, Option, type Command } from "commander";
import { checkMemoryFor } from "../memory.ts";
import { fromZero, rateMbps, wholeNumber, within } from "./arguments.ts";
import { outputNetwork, writingNetwork, type OutputFlags } from "./convert.ts";
import { gravityDemands, peak, type GravityFlags } from "./reading.ts";

/** B4 and scale-free are as in the paper's Fig. 5. It gives no capacity for B4, which gets that of its Fig. 1. */
const SETTINGS = {
  b4: { capacityMbps: 10_000, flows: 15, rateMbps: 5000 },
  "scale-free": { capacityMbps: 100_000, flows: 30, rateMbps: 15_000 },
  torus: { capacityMbps: 100_000, flows: undefined, rateMbps: 500 },
} as const;

type Topology = keyof typeof SETTINGS;

interface GenerateFlags extends GravityFlags, OutputFlags {
  readonly switches?: number;
  readonly links?: number;
  readonly rows?: number;
  readonly columns?: number;
  readonly capacity?: number;
  readonly rate?: number;
  readonly peak?: number;
}

export function addGenerateCommand(program: Command): void {
  writingNetwork(program.command("generate"))
    .description("make the paper's networks or a torus, and demands, from a seed")
    .addArgument(new Argument("<topology>").choices(Object.keys(SETTINGS)))
    .option("--switches <n>", "of scale-free (default: 100)", within(2, 10_000, wholeNumber))
    .option(
      "--links <n>",
      "of scale-free, counting each direction (default: 5.86 a switch)",
      within(2, 200_000, wholeNumber),
    )
    .option("--rows <n>", "of torus (default: 10)", within(3, 100, wholeNumber))
    .option("--columns <n>", "of torus (default: 10)", within(3, 100, wholeNumber))
    .option("--capacity <rate>", "of every link (default: 10 Gbps on b4, else 100 Gbps)", rateMbps)
    .option(
      "--flows <n>",
      "how many random pairs (default: 15 on b4, 30 on scale-free; on torus or with --gravity, all)",
      wholeNumber,
    )
    .option(
      "--rate <rate>",
      "of each equal flow (default: 5 Gbps on b4, 15 Gbps on scale-free, 500 Mbps on torus)",
      rateMbps,
    )
    .addOption(
      new Option("--peak <x>", "scale the equal flows to this baseline peak").argParser(peak).conflicts("rate"),
    )
    .addOption(
      new Option("--gravity <peak>", "a gravity matrix with this baseline peak, in place of equal flows")
        .argParser(peak)
        .conflicts(["rate", "peak"]),
    )
    .option("--seed <n>", "of all that is random", fromZero, 1)
    .action(async (topology: Topology, flags: GenerateFlags) => {
      if (flags.out !== undefined) await checkOutput(flags.out, []);
      const network = networkFor(topology, flags);
      await outputNetwork(network, demandsFor(topology, network, flags), flags);
    });
}

function networkFor(topology: Topology, flags: GenerateFlags): Network {
  if (topology !== "scale-free" && (flags.switches ?? flags.links) !== undefined)
    throw new SentinelError("invalid-argument", `--switches and --links are for scale-free, not ${topology}`);
  if (topology !== "torus" && (flags.rows ?? flags.columns) !== undefined)
    throw new SentinelError("invalid-argument", `--rows and --columns are for torus, not ${topology}`);

  const { capacity = SETTINGS[topology].capacityMbps, rows = 10, columns = 10, seed } = flags;
  if (topology === "b4") return b4(capacity);
  if (topology === "torus") return torus(rows, columns, capacity);
  const { switches = 100, links = Math.min(2 * Math.round(2.93 * switches), switches * (switches - 1)) } = flags;
  return scaleFree(switches, links, capacity, seed);
}

function demandsFor(topology: Topology, network: Network, flags: GenerateFlags): Demand[] {
  if (flags.gravity !== undefined) return gravityDemands(network, flags.gravity, flags);
  const allPairs = network.switches.length * (network.switches.length - 1);
  const { flows = SETTINGS[topology].flows ?? allPairs, rate = SETTINGS[topology].rateMbps, seed } = flags;
  checkMemoryFor(network, Math.min(flows, allPairs), "objects");
  const demands = equalFlows(network, flows, rate, seed);
  return flags.peak === undefined ? demands : scaledToPeak(network, demands, flags.peak);
}

import { surveyedNetwork, surveySwitches } from "@sentinel/agent";
import { checkOutput } from "@sentinel/formats";
import { count } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { Command } from "commander";
import { interruption } from "../interruption.ts";
import { durationMs, rateMbps, wholeNumber } from "./arguments.ts";
import { outputNetwork, writingNetwork, type OutputFlags } from "./convert.ts";
import { listeningForSwitches, listenOptions, type ListenFlags } from "./listening.ts";
import { printNotes } from "./reading.ts";

/** Open vSwitch tries again at least every 8 seconds. */
const DEFAULT_WAIT_MS = 10_000;

interface DiscoverFlags extends ListenFlags, OutputFlags {
  readonly wait?: number;
  readonly switches?: number;
  readonly capacity?: number;
}

export function addDiscoverCommand(program: Command): void {
  writingNetwork(listeningForSwitches(program.command("discover")))
    .description("write a network file from the switches that connect, and the cables that LLDP finds between them")
    .option("--wait <time>", "how long switches may take to connect (default: 10 s)", durationMs)
    .option("--switches <n>", "go on as soon as this many have connected, and fail if fewer do", wholeNumber)
    .option("--capacity <rate>", "of circuits whose ports state no speed (default: the file gives them none)", rateMbps)
    .action(discover);
}

async function discover(flags: DiscoverFlags): Promise<void> {
  if (flags.out !== undefined) await checkOutput(flags.out, []);
  const survey = await surveySwitches({
    ...(await listenOptions(flags)),
    waitMs: flags.wait ?? DEFAULT_WAIT_MS,
    switchCount: flags.switches,
    signal: interruption("SIGINT", "SIGTERM"),
    onListening: (port) => console.error(`listening for switches on ${flags.listen.host} port ${port}`),
    onNote: (note) => printNotes([note]),
  });
  if (survey.switches.length < (flags.switches ?? 1))
    throw new SentinelError(
      "unavailable",
      `${count(survey.switches.length, "switch", "switches")} connected; point the others here with ovs-vsctl set-controller, or give a longer --wait`,
    );
  const { network, notes } = surveyedNetwork(survey, flags.capacity);
  printNotes(notes);
  await outputNetwork(network, [], flags);
}

import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { readNetwork } from "@sentinel/formats";
import { Command, InvalidArgumentError, Option } from "commander";
import { COMMAND } from "../bench/command-runs.ts";
import { median } from "../bench/statistics.ts";
import { FAULT_KINDS, type FaultKind } from "./schedule.ts";
import { soak } from "./soak.ts";

const MOST_FAULTS = 100_000;

const wholeNumberUpTo = (most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) > 0 && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
};
// npm runs scripts from the project's root, but the user typed the path where they stood.
const typedPath = (text: string): string => resolve(process.env.INIT_CWD ?? "", text);
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

const program = new Command("npm run soak --")
  .description("Runs a schedule of faults against a real cluster and switches. docs/soak.md explains it.")
  .option("--seed <n>", "chooses the schedule (default: any)", wholeNumberUpTo(2 ** 32))
  .option("--faults <n>", "how many", wholeNumberUpTo(MOST_FAULTS), 500)
  .addOption(new Option("--kinds <kinds...>", "only these faults").choices(FAULT_KINDS))
  .option("--network <file>", "a small network with demands", typedPath, "examples/b4.yaml")
  .option("--as-large", "store, draft and mend its plans as those of a large network")
  .option("--command <file>", "another build of the sentinel command", typedPath, COMMAND)
  .parse();
const {
  seed = randomInt(1, 2 ** 32),
  faults,
  kinds,
  network,
  asLarge,
  command,
} = program.opts<{
  seed?: number;
  faults: number;
  kinds?: FaultKind[];
  network: string;
  asLarge?: boolean;
  command: string;
}>();

try {
  console.error(`Seed ${seed}`);
  const result = await soak({
    ...{ seed, faults, kinds, asLarge, command, input: await readNetwork(network) },
    onEpisode: (number, of, settlingMs) =>
      console.error(`Episode ${number} of ${of} came right in ${seconds(settlingMs)}`),
  });
  const counts = Object.entries(result.faultsByKind).map(([kind, count]) => `${count} ${kind}`);
  console.log(`Seed ${seed} passed: ${faults} faults (${counts.join(", ")})`);
  console.log(`${result.writesAcknowledged} writes acknowledged, ${result.packets} packets sent`);
  console.log(`${result.plansPublished} plans published, ${result.plansAudited} audited`);
  console.log(
    `Came right in ${seconds(median(result.settlingMs))} (median), ${seconds(Math.max(...result.settlingMs))} at most`,
  );
} catch (error) {
  console.log((error as Error).message);
  process.exitCode = 1;
}

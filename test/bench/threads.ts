import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { Command } from "commander";
import { aboveZero, typedPath } from "./arguments.ts";
import { COMMAND, runPlan } from "./command-runs.ts";
import { GRAVITY_PEAK, type Instance } from "./instances.ts";
import { withMadeNetworks } from "./made-networks.ts";
import { inScratchFolder } from "./scratch-folder.ts";
import { median } from "./statistics.ts";
import { tablePrinter, type Row } from "./tables.ts";
import { inTurns, timed } from "./timing.ts";

const program = new Command("npm run bench:threads --")
  .description("Measures the command on two threads beside one. docs/benchmarks.md explains the columns.")
  .argument("[network]", "a large network to plan with a gravity matrix, beside the made torus", typedPath)
  .option("--only <pattern>", "only the rows whose name matches", "")
  .option("--runs <n>", "how many turns to take", aboveZero, 5)
  .parse();
const { only, runs } = program.opts<{ only: string; runs: number }>();
const large = program.processedArgs[0] as string | undefined;
if (large !== undefined && !existsSync(large)) program.error(`error: there is no ${large}`, { exitCode: 2 });

const withRange = (ratios: readonly number[]): string =>
  `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;

/** Each ratio is of one turn, since the machine's speed changes less within a turn than between them. */
async function measureThreads(wordsFor: (copy: number) => string[]): Promise<Row> {
  const msOf = async (threads: number, copies: readonly number[]): Promise<number> => {
    const plan = (copy: number): Promise<unknown> => runPlan(COMMAND, [...wordsFor(copy), "--threads", `${threads}`]);
    return (await timed(() => Promise.all(copies.map(plan))))[1];
  };
  const [twoMs, oneMs, pairMs] = await inTurns(runs, [() => msOf(2, [1]), () => msOf(1, [1]), () => msOf(1, [1, 2])]);
  return {
    "One thread s": (median(oneMs) / 1000).toFixed(1),
    "Two threads": withRange(oneMs.map((ms, turn) => ms / twoMs[turn])),
    "Two commands": withRange(oneMs.map((ms, turn) => (2 * ms) / pairMs[turn])),
  };
}

const withPlanFile = ({ inputArguments }: Instance): Promise<Row> =>
  inScratchFolder((folder) => measureThreads((copy) => [...inputArguments, "--out", join(folder, `${copy}.json`)]));
const rows = withMadeNetworks([], ["torus-14x14"], withPlanFile);
if (large !== undefined)
  rows.push([basename(large), () => measureThreads(() => [large, "--gravity", `${GRAVITY_PEAK}`])]);
await tablePrinter(new RegExp(only))("Threads", rows);

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { Command } from "commander";
import { aboveZero, typedPath } from "../arguments.ts";
import { instancesIn } from "../instances.ts";
import { withMadeNetworks } from "../made-networks.ts";
import { tablePrinter } from "../tables.ts";
import { comparePeaks, measureLargePlan, measurePlanReader } from "./measures.ts";

const program = new Command("npm run bench:release --")
  .description("Measures this build beside an earlier release. docs/benchmarks.md explains the columns.")
  .argument("<command>", "the earlier release's built sentinel.js")
  .argument("[folder]", "REPETITA or native networks to plan, verify and report on (default: the bundled examples)")
  .option("--large <network>", "a network to plan with a gravity matrix", typedPath)
  .option("--heap-mib <n>", "the earlier release's heap for that plan", aboveZero, 12_288)
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .option("--runs <n>", "how often to run each command", aboveZero, 1)
  .parse();
const { large, heapMib, only, runs } = program.opts<{ large?: string; heapMib: number; only: string; runs: number }>();
const earlier = typedPath(program.args[0]);
for (const file of [earlier, large])
  if (file !== undefined && !existsSync(file)) program.error(`error: there is no ${file}`, { exitCode: 2 });
const instances = await instancesIn(program, program.args.at(1));
const printTable = tablePrinter(new RegExp(only));

await printTable(
  "Peaks",
  withMadeNetworks(instances, ["torus-10x10", "torus-5x20", "scale-free-100"], (each) => comparePeaks(earlier, each)),
  false,
);
if (large !== undefined)
  await printTable("Large", [[basename(large), () => measureLargePlan(earlier, large, heapMib, runs)]]);
for (const [title, reader] of [
  ["Verify", "verify"],
  ["Report", "report"],
] as const)
  await printTable(
    title,
    instances.map((instance) => [instance.name, () => measurePlanReader(earlier, reader, instance, runs)]),
  );

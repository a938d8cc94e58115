import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { instancesIn } from "./instances.ts";
import { measure, type Measurement } from "./measure.ts";
import { report } from "./report.ts";

const program = new Command("npm run bench --")
  .description("Measures Sentinel beside HiGHS. docs/benchmarks.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the networks whose names match", "")
  .option("--runs <n>", "how often to run the command on each thread count", "5")
  .option("--json", "print JSON")
  .parse();
const flags = program.opts<{ only: string; runs: string; json?: boolean }>();
const typedFolder = program.args.at(0);
if (!/^[1-9]\d*$/.test(flags.runs)) program.error("error: --runs takes a whole number above 0", { exitCode: 2 });
if (typedFolder === undefined) console.error("No folder given, so only the bundled examples are measured.");

const found = await instancesIn(program, typedFolder);
const instances = found.filter(({ name }) => new RegExp(flags.only).test(name));
if (instances.length === 0)
  program.error(`error: no networks to measure in ${typedFolder ?? "examples"}`, { exitCode: 2 });

const scratch = await mkdtemp(join(tmpdir(), "sentinel-bench-"));
try {
  const measurements: Measurement[] = [];
  for (const instance of instances) {
    console.error(`Measuring ${instance.name}`);
    measurements.push(await measure(instance, join(scratch, "plan.json"), Number(flags.runs)));
  }
  console.log(flags.json ? JSON.stringify(measurements, null, 2) : report(measurements));
} finally {
  await rm(scratch, { recursive: true });
}

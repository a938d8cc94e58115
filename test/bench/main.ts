import { Command } from "commander";
import { aboveZero } from "./arguments.ts";
import { instancesIn, type Instance } from "./instances.ts";
import { withMadeNetworks } from "./made-networks.ts";
import { withNativeHighs } from "./native-highs.ts";
import { measureQuality } from "./quality.ts";
import { report, type Measurement } from "./report.ts";
import { measureSpeed } from "./speed.ts";

const MADE = ["torus-10x10", "torus-5x20", "torus-14x14", "scale-free-100", "scale-free-200"] as const;
const SAMPLE_LIMIT_MS = 40_000;

const program = new Command("npm run bench --")
  .description("Measures Sentinel beside native HiGHS. docs/benchmarks.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the networks whose names match", "")
  .option("--runs <n>", "how often to run the command on each thread count", aboveZero, 3)
  .option("--all-cases", `time HiGHS on every case, even where that takes over ${SAMPLE_LIMIT_MS / 1000} s`)
  .option("--lp-seconds <n>", "HiGHS's time for a network's baseline, and again for its free LPs", aboveZero, 15)
  .option("--json", "print JSON")
  .parse();
const flags = program.opts<{ only: string; runs: number; allCases?: boolean; lpSeconds: number; json?: boolean }>();

const measure = (instance: Instance): Promise<Measurement> =>
  withNativeHighs(async (highs) => {
    const settings = { runs: flags.runs, sampleLimitMs: flags.allCases ? Infinity : SAMPLE_LIMIT_MS };
    const { speed, plan, caseOptima } = await measureSpeed(instance, highs, settings);
    const quality = await measureQuality(plan, caseOptima, highs, 1000 * flags.lpSeconds);
    return { name: instance.name, ...quality, ...speed };
  });

const instances = await instancesIn(program, program.args.at(0));
if (instances.length === 0) program.error(`error: no networks to measure in ${program.args[0]}`, { exitCode: 2 });
const chosen = withMadeNetworks(instances, MADE, measure).filter(([name]) => new RegExp(flags.only).test(name));
if (chosen.length === 0) program.error(`error: no network's name matches ${flags.only}`, { exitCode: 2 });

const measurements: Measurement[] = [];
try {
  for (const [name, measureIt] of chosen) {
    console.error(`Measuring ${name}`);
    measurements.push(await measureIt());
  }
} finally {
  // A fault in one network leaves the figures of those before it good.
  if (measurements.length > 0) console.log(flags.json ? JSON.stringify(measurements, null, 2) : report(measurements));
}

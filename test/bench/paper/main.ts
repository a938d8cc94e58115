import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { replaceFile } from "@sentinel/formats";
import { missingPackages } from "@sentinel/lab";
import { Command } from "commander";
import { instancesIn } from "../instances.ts";
import { tablePrinter } from "../tables.ts";
import { capacityLoss, utilization } from "./congestion.ts";
import { fullMatrices } from "./full-matrices.ts";
import { lossRate, lostAndReordered } from "./packets.ts";
import { plotSvg } from "./plot.ts";
import { ruleSpace } from "./rule-space.ts";
import { runningTime, solverRace } from "./running-time.ts";
import type { Findings } from "./settings.ts";

const program = new Command("npm run reproduce --")
  .description("Runs the experiments of the paper's section VI. docs/reproduction.md explains them.")
  .argument("[folder]", "with REPETITA's Abilene, Geant2012 and rf3967, to compare the schemes on them too")
  .option("--out <folder>", "for the plots", "reproduction")
  .option("--seeds <n>", "use the seeds from 1 to n", "5")
  .option("--only <pattern>", "of fig3, table8, fig5, fig6, fig7, fig8, solver and matrices", "")
  .parse();
const flags = program.opts<{ out: string; seeds: string; only: string }>();
const refuse = (cause: string): never => program.error(`error: ${cause}`, { exitCode: 2 });
if (!/^[1-9]\d{0,2}$/.test(flags.seeds)) refuse("--seeds must be from 1 to 999");
const seeds = Array.from({ length: Number(flags.seeds) }, (_, at) => at + 1);
const instances = await instancesIn(program, program.args.at(0));

const EXPERIMENTS: Record<string, (seeds: readonly number[]) => Promise<Findings>> = {
  fig5: utilization,
  fig6: capacityLoss,
  fig7: ruleSpace,
  fig8: runningTime,
  solver: solverRace,
  matrices: () => fullMatrices(instances),
  fig3: lostAndReordered,
  table8: lossRate,
};
const chosen = Object.keys(EXPERIMENTS).filter((name) => new RegExp(flags.only).test(name));
if (chosen.length === 0) refuse(`--only ${flags.only} matches no experiment`);
if (chosen.some((name) => name === "fig3" || name === "table8") && missingPackages().length > 0)
  refuse(`fig3 and table8 need these Debian packages: ${missingPackages().join(" ")}`);

const out = resolve(process.env.INIT_CWD ?? "", flags.out);
await mkdir(out, { recursive: true });
const printTable = tablePrinter(/^/);
for (const name of chosen) {
  console.error(`Running ${name}`);
  const { title, rows, plots = {} } = await EXPERIMENTS[name](seeds);
  await printTable(
    title,
    rows.map(([rowName, row]) => [rowName, () => Promise.resolve(row)]),
    false,
  );
  for (const [file, plot] of Object.entries(plots)) await replaceFile(join(out, `${file}.svg`), [plotSvg(plot)]);
}

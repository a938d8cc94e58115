import { Command } from "commander";
import { aboveZero } from "../arguments.ts";
import { instancesIn } from "../instances.ts";
import { tablePrinter } from "../tables.ts";
import { measureCost, measureQuality } from "./measures.ts";
import { fitsTheLab, measureOutages } from "./outages.ts";

const program = new Command("npm run bench:risks --")
  .description("Measures plans for risks and switches. docs/risks.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .option("--lp-seconds <n>", "HiGHS's time for the LPs of one row", aboveZero, 60)
  .parse();
const { only, lpSeconds } = program.opts<{ only: string; lpSeconds: number }>();
const lpLimitMs = 1000 * lpSeconds;
const printTable = tablePrinter(new RegExp(only));
const instances = await instancesIn(program, program.args.at(0));

await printTable(
  "Quality",
  instances.map((each) => [each.name, () => measureQuality(each, lpLimitMs)]),
  false,
);
await printTable(
  "Cost",
  instances.map((each) => [each.name, () => measureCost(each)]),
);
const fits = await Promise.all(instances.map(fitsTheLab));
await printTable(
  "Outage",
  instances.filter((_, at) => fits[at]).map((each) => [each.name, () => measureOutages(each)]),
);

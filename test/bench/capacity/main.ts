import { Command } from "commander";
import { aboveZero } from "../arguments.ts";
import { instancesIn } from "../instances.ts";
import { withMadeNetworks } from "../made-networks.ts";
import { tablePrinter } from "../tables.ts";
import { measureAvailability, measureMoves, measureUpgrade } from "./measures.ts";

const program = new Command("npm run bench:capacity --")
  .description("Measures upgrade, availability and --move-unaffected. docs/capacity.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .option("--lp-seconds <n>", "HiGHS's time for the LPs of one row", aboveZero, 60)
  .parse();
const { only, lpSeconds } = program.opts<{ only: string; lpSeconds: number }>();
const lpLimitMs = 1000 * lpSeconds;
const printTable = tablePrinter(new RegExp(only));
const instances = await instancesIn(program, program.args.at(0));

await printTable(
  "Moves",
  withMadeNetworks(instances, ["torus-6x6", "torus-10x10", "scale-free-40", "scale-free-100"], (each) =>
    measureMoves(each, lpLimitMs),
  ),
);
// The first upgrade loads and compiles the search's own HiGHS, which no row should pay for.
await measureUpgrade({ name: "B4", inputArguments: ["examples/b4.yaml"] }, false, lpLimitMs);
await printTable(
  "Upgrade",
  instances.map((each) => [each.name, () => measureUpgrade(each, false, lpLimitMs)]),
);
await printTable(
  "Upgrade, moving",
  instances.map((each) => [each.name, () => measureUpgrade(each, true, lpLimitMs)]),
);
await printTable(
  "Availability",
  instances.map((each) => [each.name, () => measureAvailability(each)]),
);

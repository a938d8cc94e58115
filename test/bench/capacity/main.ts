import { Command } from "commander";
import { instancesIn } from "../instances.ts";
import { tablePrinter } from "../tables.ts";
import { measureAvailability, measureMoves, measureUpgrade } from "./measures.ts";

const program = new Command("npm run bench:capacity --")
  .description("Measures upgrade, availability and --move-unaffected. docs/capacity.md explains the columns.")
  .argument("[folder]", "a folder of REPETITA or native networks (default: the bundled examples)")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .parse();
const printTable = tablePrinter(new RegExp(program.opts<{ only: string }>().only));
const instances = await instancesIn(program, program.args.at(0));

await printTable(
  "Moves",
  instances.map((each) => [each.name, () => measureMoves(each)]),
);
await printTable(
  "Upgrade",
  instances.map((each) => [each.name, () => measureUpgrade(each, false)]),
);
await printTable(
  "Upgrade, moving",
  instances.map((each) => [each.name, () => measureUpgrade(each, true)]),
);
await printTable(
  "Availability",
  instances.map((each) => [each.name, () => measureAvailability(each)]),
);

import { Command } from "commander";
import { instancesIn } from "../instances.ts";
import { tablePrinter } from "../tables.ts";
import { measureFlips, measureUpdates } from "./agent-runs.ts";
import { measureDashboard } from "./dashboard-runs.ts";
import { measureFlipsInFlood } from "./flood-runs.ts";
import { LAB_CASES, measureLab } from "./lab-runs.ts";
import { measureInstall, measureRules, planOf } from "./large-networks.ts";
import { measureFlipsInPolling, measureLoop } from "./measuring-runs.ts";

const program = new Command("npm run bench:switches --")
  .description("Measures rules, outages and the agent on Open vSwitch. docs/switch-benchmarks.md explains the columns.")
  .argument("[folder]", "REPETITA or native networks to compile and install (default: the bundled examples)")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .parse();
const printTable = tablePrinter(new RegExp(program.opts<{ only: string }>().only));
const instances = await instancesIn(program, program.args.at(0));

await printTable(
  "Failure",
  LAB_CASES.map(([name, words]) => [name, () => measureLab(words)]),
);
await printTable("Flip", [
  ["B4, idle", () => measureFlips(false)],
  ["B4, under traffic", () => measureFlips(true)],
]);
await printTable("Flood", [["B4, with gateways", measureFlipsInFlood]]);
await printTable("Update", [["B4", measureUpdates]]);
await printTable("Loop", [["B4", measureLoop]]);
await printTable(
  "Polling",
  instances.map((each) => [each.name, async () => measureFlipsInPolling(await planOf(each))]),
);
await printTable(
  "Rules",
  instances.map((each) => [each.name, async () => measureRules(await planOf(each))]),
  false,
);
await printTable(
  "Install",
  instances.map((each) => [each.name, async () => measureInstall(await planOf(each))]),
);
await printTable(
  "Dashboard",
  instances.map((each) => [each.name, async () => measureDashboard(await planOf(each))]),
);

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Command } from "commander";
import { findInstances } from "../instances.ts";
import { sum } from "../statistics.ts";
import { measureFlips, measureUpdates } from "./agent-runs.ts";
import { LAB_CASES, measureLab } from "./lab-runs.ts";
import { measureInstall, measureRules, planOf } from "./large-networks.ts";
import type { Row } from "./shared.ts";

const program = new Command("npm run bench:switches --")
  .description("Measures rules, outages and the agent on Open vSwitch. docs/switch-benchmarks.md explains the columns.")
  .argument("[folder]", "REPETITA or native networks to compile and install as well")
  .option("--only <pattern>", "only the rows whose table or name matches", "")
  .parse();
const only = new RegExp(program.opts<{ only: string }>().only);
const folder = program.args.at(0);
// npm runs scripts from the project's root, but the user typed the path where they stood.
const instances =
  folder === undefined
    ? []
    : await findInstances(resolve(process.env.INIT_CWD ?? "", folder)).catch(() =>
        program.error(`error: cannot list ${folder}`, { exitCode: 2 }),
      );

/** Ticks of all kinds, and those in which a virtual machine wanted a core and its host gave it none. */
function processorTicks(): { all: number; stolen: number } {
  const ticks = readFileSync("/proc/stat", "utf8").split(/\s+/).slice(1, 9).map(Number);
  return { all: sum(ticks), stolen: ticks[7] };
}

async function printTable(
  title: string,
  cases: readonly (readonly [string, () => Promise<Row>])[],
  isTimed = true,
): Promise<void> {
  const print = (cells: readonly (string | number)[]): void =>
    console.log(
      `| ${cells.map((cell) => (typeof cell === "number" && cell % 1 ? cell.toFixed(1) : cell)).join(" | ")} |`,
    );
  for (const [position, [name, measure]] of cases.filter(([each]) => only.test(`${title} ${each}`)).entries()) {
    const before = processorTicks();
    const row: Row = { [title]: name, ...(await measure()) };
    const after = processorTicks();
    if (isTimed) row.Stolen = `${((100 * (after.stolen - before.stolen)) / (after.all - before.all)).toFixed(0)}%`;
    if (position === 0) {
      console.log();
      print(Object.keys(row));
      print(Object.keys(row).map(() => "---"));
    }
    print(Object.values(row));
  }
}

await printTable(
  "Failure",
  LAB_CASES.map(([name, words]) => [name, () => measureLab(words)]),
);
await printTable("Flip", [
  ["B4, idle", () => measureFlips(false)],
  ["B4, under traffic", () => measureFlips(true)],
]);
await printTable("Update", [["B4", measureUpdates]]);
await printTable(
  "Rules",
  instances.map((each) => [each.name, async () => measureRules(await planOf(each))]),
  false,
);
await printTable(
  "Install",
  instances.map((each) => [each.name, async () => measureInstall(await planOf(each))]),
);

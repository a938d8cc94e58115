import { readFileSync } from "node:fs";
import { sum } from "./statistics.ts";

/** By column. */
export type Row = Record<string, string | number>;
type Case = readonly [name: string, measure: () => Promise<Row>];

/** Ticks of all kinds, and those in which a virtual machine wanted a core and its host gave it none. */
function processorTicks(): { all: number; stolen: number } {
  const ticks = readFileSync("/proc/stat", "utf8").split(/\s+/).slice(1, 9).map(Number);
  return { all: sum(ticks), stolen: ticks[7] };
}

/** Returns a function that measures the cases whose title or name matches, and prints them as a Markdown table. */
export function tablePrinter(
  only: RegExp,
): (title: string, cases: readonly Case[], isTimed?: boolean) => Promise<void> {
  return async (title, cases, isTimed = true) => {
    const print = (cells: readonly (string | number)[]): void =>
      console.log(
        `| ${cells.map((cell) => (typeof cell === "number" && cell % 1 ? cell.toFixed(1) : cell)).join(" | ")} |`,
      );
    for (const [position, [name, measure]] of cases.filter(([each]) => only.test(`${title} ${each}`)).entries()) {
      const before = processorTicks();
      const row: Row = { [title]: name, ...(await measure()) };
      const after = processorTicks();
      const ticks = after.all - before.all;
      // A row that shares the runs of the row above it takes no time.
      if (isTimed) row.Stolen = ticks > 0 ? `${((100 * (after.stolen - before.stolen)) / ticks).toFixed(0)}%` : "-";
      if (position === 0) {
        console.log();
        print(Object.keys(row));
        print(Object.keys(row).map(() => "---"));
      }
      print(Object.values(row));
    }
  };
}

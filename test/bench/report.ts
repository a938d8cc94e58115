import type { Quality } from "./quality.ts";
import { ratioText } from "./ratios.ts";
import type { Speed } from "./speed.ts";

export type Measurement = { readonly name: string } & Quality & Speed;

type Cells = Record<string, string>;

const fixed = (value: number, digits: number): string => ratioText({ value, isExact: true }, digits);

const qualityCells = (row: Measurement): Cells => ({
  Flows: `${row.flows}`,
  Cases: `${row.cases}`,
  "Baseline peak": fixed(row.baselinePeak, 4),
  "Baseline ratio": ratioText(row.baselineRatio, 4),
  "Settled mean": ratioText(row.settledMean, 4),
  "Settled worst": ratioText(row.settledWorst, 3),
  "Transient mean": ratioText(row.transientMean, 4),
  "Tunnel stretch": fixed(row.tunnelStretch, 3),
  "Backup stretch": fixed(row.backupStretch, 3),
});

const anyPathCells = (row: Measurement): Cells => ({
  "Free LPs solved": `${row.freeCasesSolved} of ${row.wholeCases}`,
  "Over free LP, mean": ratioText(row.freeMean, 4),
  "Over free LP, worst": ratioText(row.freeWorst, 3),
  "Over own bound, mean": fixed(row.ownGapMean, 4),
  "Over own bound, worst": fixed(row.ownGapWorst, 3),
});

function speedCells(row: Measurement): Cells {
  const mark = row.casesTimed < row.cases ? "≈ " : "";
  return {
    "Cases timed": `${row.casesTimed} of ${row.cases}`,
    "HiGHS s": mark + fixed(row.highsSeconds, 2),
    "Command s": fixed(row.commandSeconds, 2),
    "HiGHS over command": mark + fixed(row.commandSpeedup, 1),
    "Two threads": fixed(row.threadSpeedup, 2),
    "Two commands": fixed(row.pairSpeedup, 2),
    "Memory MiB": fixed(row.peakMemoryMib, 0),
  };
}

function markdownTable(rows: readonly Cells[]): string {
  const titles = Object.keys(rows[0]);
  const widths = titles.map((title) => Math.max(title.length, ...rows.map((row) => row[title].length)));
  return [titles, widths.map((width) => "-".repeat(width)), ...rows.map((row) => Object.values(row))]
    .map((line) => `| ${line.map((text, column) => text.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}

export function report(measurements: readonly Measurement[]): string {
  return [qualityCells, anyPathCells, speedCells]
    .map((cellsOf) => markdownTable(measurements.map((row) => ({ Network: row.name, ...cellsOf(row) }))))
    .join("\n\n");
}

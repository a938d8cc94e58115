import type { Measurement } from "./measure.ts";

interface Column {
  readonly title: string;
  readonly key: keyof Measurement;
  readonly digits?: number;
}

const QUALITY: Column[] = [
  { title: "Network", key: "name" },
  { title: "Flows", key: "flows" },
  { title: "Cases", key: "cases" },
  { title: "Baseline peak", key: "baselinePeak", digits: 4 },
  { title: "Baseline ratio", key: "baselineRatio", digits: 4 },
  { title: "Against", key: "baselineAgainst" },
  { title: "Settled mean", key: "settledMean", digits: 4 },
  { title: "Settled worst", key: "settledWorst", digits: 3 },
  { title: "Transient mean", key: "transientMean", digits: 4 },
  { title: "Tunnel stretch", key: "tunnelStretch", digits: 3 },
  { title: "Backup stretch", key: "backupStretch", digits: 3 },
];

const SPEED: Column[] = [
  { title: "Network", key: "name" },
  { title: "HiGHS ms/case", key: "highsMsPerCase", digits: 1 },
  { title: "Sentinel ms/case", key: "sentinelMsPerCase", digits: 3 },
  { title: "Case speed-up", key: "caseSpeedup", digits: 1 },
  { title: "Command s", key: "commandSeconds", digits: 2 },
  { title: "Command speed-up", key: "commandSpeedup", digits: 1 },
  { title: "Two threads", key: "threadSpeedup", digits: 2 },
  { title: "Two threads, cases only", key: "failuresThreadSpeedup", digits: 2 },
  { title: "Memory MiB", key: "peakMemoryMib", digits: 0 },
];

function cell(measurement: Measurement, { key, digits = 0 }: Column): string {
  const value = measurement[key];
  // A network in which every failure cuts something off has no ratios.
  return typeof value === "string" ? value : Number.isFinite(value) ? value.toFixed(digits) : "-";
}

function markdownTable(measurements: readonly Measurement[], columns: readonly Column[]): string[] {
  const rows = [
    columns.map(({ title }) => title),
    ...measurements.map((m) => columns.map((column) => cell(m, column))),
  ];
  const widths = columns.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  rows.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return rows.map((row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(" | ")} |`);
}

export function report(measurements: readonly Measurement[]): string {
  return [...markdownTable(measurements, QUALITY), "", ...markdownTable(measurements, SPEED)].join("\n");
}

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { COMMAND } from "../command-runs.ts";
import { median, sum } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { example } from "./shared.ts";

interface LabRun {
  readonly circuits: readonly string[];
  readonly pairsCutOff: number;
  readonly lost: number;
  readonly reordered: number;
  readonly outageMs: number | null;
  readonly maxDelayMs: number;
  readonly pairs: number;
  readonly pairsDelivering: number;
}

const PAPER = [example("paper"), "--protect", "none", "--fail", "R2--R1", "--runs", "19"];
const B4 = [example("b4"), "--protect", "none", "--fail-each"];

export const LAB_CASES: readonly (readonly [string, readonly string[]])[] = [
  ["Paper, carrier", PAPER],
  ["Paper, carrier, agent killed", [...PAPER, "--kill-agent"]],
  ["Paper, silent", [...PAPER, "--silent"]],
  ["B4, carrier", B4],
  ["B4, carrier, agent killed", [...B4, "--kill-agent"]],
  ["B4, silent", [example("b4"), "--protect", "none", "--fail", "S7--S11", "--runs", "19", "--silent"]],
];

export async function runLab(words: readonly string[]): Promise<LabRun[]> {
  const { stdout } = await promisify(execFile)(process.execPath, [COMMAND, "lab", ...words, "--json"]);
  return (JSON.parse(stdout) as { runs: LabRun[] }).runs;
}

export async function measureLab(words: readonly string[]): Promise<Row> {
  const runs = await runLab(words);
  const outages = runs.map(({ outageMs }) => outageMs ?? Infinity);
  return {
    "Median outage ms": median(outages),
    "Least to most": `${Math.min(...outages).toFixed(1)} to ${Math.max(...outages).toFixed(1)}`,
    "Median longest delay ms": median(runs.map(({ maxDelayMs }) => maxDelayMs)),
    "Median lost": median(runs.map(({ lost }) => lost)),
    Reordered: sum(runs.map(({ reordered }) => reordered)),
    "All pairs deliver": `${runs.filter(({ pairs, pairsDelivering }) => pairs === pairsDelivering).length} of ${runs.length}`,
  };
}

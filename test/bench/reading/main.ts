import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { median, sum } from "../statistics.ts";
import { tablePrinter, type Row } from "../tables.ts";
import type { Cost } from "./read-once.ts";
import { SAMPLES, type Sample } from "./samples.ts";

const READ_ONCE = fileURLToPath(new URL("./read-once.js", import.meta.url));
const SWITCHES = { warmUp: 100, small: 10_000, large: 100_000 };
const RUNS = Number(process.argv.at(3) ?? 3);
const MIB = 2 ** 20;

const folder = mkdtempSync(join(tmpdir(), "sentinel-reading-"));

function written(sample: Sample, n: number): string[] {
  return sample(n).map((text = "", at) => {
    const file = join(folder, `${n}-${at}`);
    writeFileSync(file, text);
    return file;
  });
}

function costOf(sample: Sample, n: number): Cost & { fileBytes: number } {
  const [warmUp, files] = [written(sample, SWITCHES.warmUp), written(sample, n)];
  const run = (): Cost =>
    JSON.parse(
      execFileSync(process.execPath, [READ_ONCE, JSON.stringify([warmUp, files])], { encoding: "utf8" }),
    ) as Cost;
  const runs = Array.from({ length: RUNS }, run);
  return {
    ms: median(runs.map(({ ms }) => ms)),
    bytes: median(runs.map(({ bytes }) => bytes)),
    fileBytes: sum(files.map((file) => statSync(file).size)),
  };
}

function growthOf(sample: Sample): Row {
  const [small, large] = [costOf(sample, SWITCHES.small), costOf(sample, SWITCHES.large)];
  return {
    "Larger file, MiB": large.fileBytes / MIB,
    "CPU seconds": large.ms / 1000,
    "Memory per byte": Math.round(large.bytes / large.fileBytes),
    "Size ratio": large.fileBytes / small.fileBytes,
    "Time ratio": large.ms / small.ms,
    "Memory ratio": large.bytes / small.bytes,
  };
}

try {
  await tablePrinter(new RegExp(process.argv.at(2) ?? "", "i"))(
    "Input",
    Object.entries(SAMPLES).map(([name, sample]) => [name, () => Promise.resolve(growthOf(sample))]),
    false,
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}

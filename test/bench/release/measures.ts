import { join } from "node:path";
import { COMMAND, runCommand, runPlan, typical } from "../command-runs.ts";
import { GRAVITY_PEAK, type Instance } from "../instances.ts";
import { inScratchFolder } from "../scratch-folder.ts";
import { median, over } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { inTurns } from "../timing.ts";

const seconds = (ms: number): string => (ms / 1000).toFixed(2);

/** Only the earlier release gets a larger heap. */
export async function measureLargePlan(earlier: string, file: string, heapMib: number, runs: number): Promise<Row> {
  const words = [file, "--gravity", `${GRAVITY_PEAK}`];
  const results = await inTurns(runs, [
    () => runPlan(COMMAND, words),
    () => runPlan(earlier, words, `--max-old-space-size=${heapMib}`),
  ]);
  const [now, before] = results.map(typical);
  return {
    "Earlier s": seconds(before.wallMs),
    "Now s": seconds(now.wallMs),
    "Speed-up": (before.wallMs / now.wallMs).toFixed(1),
    "Earlier MiB": Math.round(before.peakMemoryMib),
    "Now MiB": Math.round(now.peakMemoryMib),
    "Worst peak, earlier": before.worstPeak.toFixed(3),
    "Worst peak, now": now.worstPeak.toFixed(3),
  };
}

/** This build's peaks over the earlier release's. Unlike a ratio to an LP's optimum, these do not move with the tunnels. */
export async function comparePeaks(earlier: string, { inputArguments }: Instance): Promise<Row> {
  const [before, now] = [await runPlan(earlier, inputArguments), await runPlan(COMMAND, inputArguments)];
  return {
    "Settled mean": over(now.meanPeak.settled, before.meanPeak.settled).toFixed(4),
    "Settled worst": over(now.worstPeak, before.worstPeak).toFixed(4),
    "Transient mean": over(now.meanPeak.transient, before.meanPeak.transient).toFixed(4),
  };
}

/** Both read the earlier release's plan. This build also reads its own, which may be larger. */
export function measurePlanReader(
  earlier: string,
  reader: "verify" | "report",
  { inputArguments }: Instance,
  runs: number,
): Promise<Row> {
  return inScratchFolder(async (folder) => {
    const [earlierPlan, ownPlan] = [join(folder, "earlier.json"), join(folder, "own.json")];
    await runCommand(earlier, ["plan", ...inputArguments, "--out", earlierPlan]);
    await runCommand(COMMAND, ["plan", ...inputArguments, "--out", ownPlan]);
    const output = reader === "report" ? ["--out", join(folder, "report.html")] : [];
    const read = async (command: string, plan: string): Promise<number> =>
      (await runCommand(command, [reader, plan, ...output])).wallMs;
    const times = await inTurns(runs, [
      () => read(earlier, earlierPlan),
      () => read(COMMAND, earlierPlan),
      () => read(COMMAND, ownPlan),
    ]);
    const [beforeMs, nowMs, ownMs] = times.map(median);
    return {
      "Earlier s": seconds(beforeMs),
      "Now s": seconds(nowMs),
      "Speed-up": (beforeMs / nowMs).toFixed(1),
      "Speed-up, own plan": (beforeMs / ownMs).toFixed(1),
    };
  });
}

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readPlan } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import { CaseSample } from "./case-sample.ts";
import { COMMAND, runPlan, typical, type PlanRun } from "./command-runs.ts";
import type { Instance } from "./instances.ts";
import type { NativeHighs } from "./native-highs.ts";
import { inScratchFolder } from "./scratch-folder.ts";
import { median } from "./statistics.ts";
import { timed } from "./timing.ts";

export interface Speed {
  /** For all cases, scaled up if `casesTimed` are not all. */
  readonly highsSeconds: number;
  readonly casesTimed: number;
  readonly commandSeconds: number;
  readonly commandSpeedup: number;
  readonly threadSpeedup: number;
  /** The work that two commands on one thread each get done side by side, over that of one: what the machine allows. */
  readonly pairSpeedup: number;
  readonly peakMemoryMib: number;
}

export interface SpeedSettings {
  readonly runs: number;
  /** Once HiGHS has spent this on a network's cases, those that it has solved stand for all. */
  readonly sampleLimitMs: number;
}

/** The ways to run the command take turns with HiGHS, so that a change in the machine's speed meets all. */
export function measureSpeed(
  { name, inputArguments }: Instance,
  highs: NativeHighs,
  { runs, sampleLimitMs }: SpeedSettings,
): Promise<{ speed: Speed; plan: WholePlan; caseOptima: ReadonlyMap<number, number> }> {
  return inScratchFolder(async (folder) => {
    const planFile = (number: number): string => join(folder, `plan-${number}.json`);
    const planOn = (threads: number, file = planFile(threads)): Promise<PlanRun> =>
      runPlan(COMMAND, [...inputArguments, "--out", file, "--threads", `${threads}`]);
    const planTwice = async (): Promise<number> =>
      (await timed(() => Promise.all([planOn(1), planOn(1, planFile(2))])))[1];

    const [pairMs, onOne, onTwo] = [[await planTwice()], [await planOn(1)], [await planOn(2)]];
    if (!(await readFile(planFile(1))).equals(await readFile(planFile(2))))
      throw new Error(`${name}: two threads give another plan than one`);
    const plan = await readPlan(planFile(1));
    const sample = new CaseSample(plan, highs);
    for (let run = 1; run < runs; run++) {
      await sample.growTo(run / runs, sampleLimitMs);
      onOne.push(await planOn(1));
      onTwo.push(await planOn(2));
      pairMs.push(await planTwice());
    }
    await sample.growTo(1, sampleLimitMs);

    const [oneThread, twoThreads] = [typical(onOne), typical(onTwo)];
    const speed = {
      highsSeconds: sample.allCasesMs / 1000,
      casesTimed: sample.optima.size,
      commandSeconds: oneThread.wallMs / 1000,
      commandSpeedup: sample.allCasesMs / oneThread.wallMs,
      threadSpeedup: oneThread.wallMs / twoThreads.wallMs,
      pairSpeedup: (2 * oneThread.wallMs) / median(pairMs),
      peakMemoryMib: Math.max(oneThread.peakMemoryMib, twoThreads.peakMemoryMib),
    };
    return { speed, plan, caseOptima: sample.optima };
  });
}

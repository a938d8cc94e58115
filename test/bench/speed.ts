import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readPlan } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import { CaseSample } from "./case-sample.ts";
import { COMMAND, runPlan, typical, type PlanRun } from "./command-runs.ts";
import type { Instance } from "./instances.ts";
import type { NativeHighs } from "./native-highs.ts";
import { inScratchFolder } from "./scratch-folder.ts";

export interface Speed {
  /** For all cases, scaled up if `casesTimed` are not all. */
  readonly highsSeconds: number;
  readonly casesTimed: number;
  readonly commandSeconds: number;
  readonly commandSpeedup: number;
  readonly threadSpeedup: number;
  readonly peakMemoryMib: number;
}

export interface SpeedSettings {
  readonly runs: number;
  /** Once HiGHS has spent this on a network's cases, those that it has solved stand for all. */
  readonly sampleLimitMs: number;
}

/** The command on one thread, the command on two and HiGHS take turns, so that a change in the machine's speed meets all. */
export function measureSpeed(
  { name, inputArguments }: Instance,
  highs: NativeHighs,
  { runs, sampleLimitMs }: SpeedSettings,
): Promise<{ speed: Speed; plan: WholePlan; caseOptima: ReadonlyMap<number, number> }> {
  return inScratchFolder(async (folder) => {
    const planFile = (threads: number): string => join(folder, `plan-${threads}.json`);
    const planOn = (threads: number): Promise<PlanRun> =>
      runPlan(COMMAND, [...inputArguments, "--out", planFile(threads), "--threads", `${threads}`]);

    const [onOne, onTwo] = [[await planOn(1)], [await planOn(2)]];
    if (!(await readFile(planFile(1))).equals(await readFile(planFile(2))))
      throw new Error(`${name}: two threads give another plan than one`);
    const plan = await readPlan(planFile(1));
    const sample = new CaseSample(plan, highs);
    for (let run = 1; run < runs; run++) {
      await sample.growTo(run / runs, sampleLimitMs);
      onOne.push(await planOn(1));
      onTwo.push(await planOn(2));
    }
    await sample.growTo(1, sampleLimitMs);

    const [oneThread, twoThreads] = [typical(onOne), typical(onTwo)];
    const speed = {
      highsSeconds: sample.allCasesMs / 1000,
      casesTimed: sample.optima.size,
      commandSeconds: oneThread.wallMs / 1000,
      commandSpeedup: sample.allCasesMs / oneThread.wallMs,
      threadSpeedup: oneThread.wallMs / twoThreads.wallMs,
      peakMemoryMib: Math.max(oneThread.peakMemoryMib, twoThreads.peakMemoryMib),
    };
    return { speed, plan, caseOptima: sample.optima };
  });
}

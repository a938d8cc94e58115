import { readPlan } from "@sentinel/formats";
import { auditPlan } from "../reference/audit.ts";
import { timeCommand } from "./command-runs.ts";
import type { Instance } from "./instances.ts";
import { race } from "./race.ts";
import { mean } from "./statistics.ts";

/** HiGHS's own tolerance, with room to spare. */
const LP_TOLERANCE = 1e-4;

export interface Measurement {
  readonly name: string;
  readonly flows: number;
  readonly cases: number;
  readonly baselinePeak: number;
  /** Over HiGHS's optimum or, where that is not known, over the plan's own lower bound. */
  readonly baselineRatio: number;
  readonly baselineAgainst: "HiGHS" | "bound";
  readonly settledMean: number;
  readonly settledWorst: number;
  readonly transientMean: number;
  readonly tunnelStretch: number;
  readonly backupStretch: number;
  readonly highsMsPerCase: number;
  readonly sentinelMsPerCase: number;
  readonly caseSpeedup: number;
  readonly commandSeconds: number;
  readonly commandSpeedup: number;
  readonly threadSpeedup: number;
  readonly failuresThreadSpeedup: number;
  readonly peakMemoryMib: number;
}

/** Throws if the plan is invalid or contradicts HiGHS: no figure is worth reporting then. */
export async function measure(instance: Instance, planFile: string, runs: number): Promise<Measurement> {
  const { oneThread, twoThreads } = await timeCommand(instance, planFile, runs);
  const plan = await readPlan(planFile);
  const { baseline, failures } = plan;
  const { baselineOptimum, optima, highsMs, sentinelMs } = await race(plan, planFile);
  const { faults, tunnelStretch, backupStretch } = auditPlan(plan);

  const cases = failures.map((failure, position) => ({ ...failure, optimum: optima[position] }));
  const bracketed = [
    ...cases,
    { name: "baseline", settled: baseline, optimum: baselineOptimum ?? baseline.lowerBound },
  ];
  for (const { name, settled, optimum } of bracketed)
    if (settled.lowerBound > optimum * (1 + LP_TOLERANCE) || settled.maxUtilization < optimum * (1 - LP_TOLERANCE))
      faults.push(`${name}: the optimum ${optimum} is not between the bound and the result`);
  if (faults.length > 0) throw new Error(`${instance.name}: ${faults.slice(0, 10).join("; ")}`);

  const uncut = cases.filter(({ transient, optimum }) => transient.lostMbps === 0 && optimum > 0);
  const settledRatios = uncut.map(({ settled, optimum }) => settled.maxUtilization / optimum);
  return {
    name: instance.name,
    flows: plan.flows.length,
    cases: cases.length,
    baselinePeak: baseline.maxUtilization,
    baselineRatio: baseline.maxUtilization / (baselineOptimum ?? baseline.lowerBound),
    baselineAgainst: baselineOptimum === undefined ? "bound" : "HiGHS",
    settledMean: mean(settledRatios),
    settledWorst: Math.max(...settledRatios),
    transientMean: mean(uncut.map(({ transient, optimum }) => transient.maxUtilization / optimum)),
    tunnelStretch,
    backupStretch,
    highsMsPerCase: highsMs / cases.length,
    sentinelMsPerCase: sentinelMs / cases.length,
    caseSpeedup: highsMs / sentinelMs,
    commandSeconds: oneThread.wallMs / 1000,
    commandSpeedup: highsMs / oneThread.wallMs,
    threadSpeedup: oneThread.wallMs / twoThreads.wallMs,
    failuresThreadSpeedup: oneThread.failuresMs / twoThreads.failuresMs,
    peakMemoryMib: Math.max(oneThread.peakMemoryMib, twoThreads.peakMemoryMib),
  };
}

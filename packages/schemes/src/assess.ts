import { largest, mean, type Down } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile, countRules } from "@sentinel/rules";
import { admittedMbps } from "./evaluator.ts";
import type { Instance, Scheme, SchemeOptions } from "./scheme.ts";

/** Two sums of the same rates, taken in different orders, differ by less than this share. */
const ROUNDING = 1e-9;

export interface CaseFigures {
  /** The name of the circuit or risk. */
  readonly circuit: string;
  readonly maxUtilization: number;
  readonly lostMbps: number;
  /** The part of `lostMbps` whose flows still have a path. */
  readonly avoidableMbps: number;
  readonly overloadMbps: number;
}

/** Means and worsts are over the cases, each in its settled state. */
export interface Assessment {
  readonly admittedMbps: number;
  readonly capacityLossMbps: number;
  readonly baselineUtilization: number;
  readonly meanUtilization: number;
  readonly worstUtilization: number;
  readonly meanLostMbps: number;
  readonly worstLostMbps: number;
  readonly worstAvoidableMbps: number;
  readonly meanOverloadMbps: number;
  readonly worstOverloadMbps: number;
  /** Flow entries and groups over all switches. Null for a bound. */
  readonly rules: number | null;
  /** To prepare for failures and to answer those assessed. Judging them is not counted. */
  readonly timeMs: number;
  readonly bridges?: readonly string[];
  readonly notes: readonly string[];
  readonly cases: readonly CaseFigures[];
}

export async function assess(
  scheme: Scheme,
  instance: Instance,
  failures: readonly Down[],
  options: SchemeOptions,
  onProgress: (done: number) => void = () => undefined,
): Promise<Assessment> {
  let startMs = performance.now();
  const { evaluator, plan, after, capacityLossMbps = 0, bridges, notes = [] } = await scheme(instance, options);
  let timeMs = performance.now() - startMs;

  const cases = failures.map((down, done): CaseFigures => {
    onProgress(done);
    startMs = performance.now();
    const strands = after(down);
    if (!plan) timeMs += performance.now() - startMs;
    const { maxUtilization, lostMbps, overloadMbps } = evaluator.judge(down, strands);
    const beyondCutOff = lostMbps - evaluator.cutOffMbps(down);
    const avoidableMbps = beyondCutOff > lostMbps * ROUNDING ? beyondCutOff : 0;
    return { circuit: down.name, maxUtilization, lostMbps, avoidableMbps, overloadMbps };
  });
  const all = (key: Exclude<keyof CaseFigures, "circuit">): number[] => cases.map((figures) => figures[key]);
  return {
    admittedMbps: admittedMbps(evaluator.flows),
    capacityLossMbps,
    baselineUtilization: evaluator.baseline().maxUtilization,
    meanUtilization: mean(all("maxUtilization")),
    worstUtilization: largest(all("maxUtilization")),
    meanLostMbps: mean(all("lostMbps")),
    worstLostMbps: largest(all("lostMbps")),
    worstAvoidableMbps: largest(all("avoidableMbps")),
    meanOverloadMbps: mean(all("overloadMbps")),
    worstOverloadMbps: largest(all("overloadMbps")),
    rules: plan ? ruleCount(plan) : null,
    timeMs,
    bridges,
    notes,
    cases,
  };
}

function ruleCount(open: WholePlan): number {
  // What a scheme needs is worth knowing even where the switches have no room for it.
  const switches = open.network.switches.map((each) => ({ ...each, limits: undefined }));
  const { plan } = assignWiring({ ...open, network: { ...open.network, switches } });
  const { entries, groups } = countRules(plan, compile(plan).switches);
  return entries + groups;
}

import { largest, mean, type Circuit } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile, countRules } from "@sentinel/rules";
import { admittedMbps } from "./evaluator.ts";
import type { Instance, Scheme, SchemeOptions } from "./scheme.ts";

export interface CaseFigures {
  readonly circuit: string;
  readonly maxUtilization: number;
  readonly lostMbps: number;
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
  circuits: readonly Circuit[],
  options: SchemeOptions,
  onProgress: (done: number) => void = () => undefined,
): Promise<Assessment> {
  let startMs = performance.now();
  const { evaluator, plan, after, capacityLossMbps = 0, bridges, notes = [] } = await scheme(instance, options);
  let timeMs = performance.now() - startMs;

  const cases = circuits.map((circuit, done): CaseFigures => {
    onProgress(done);
    startMs = performance.now();
    const strands = after(circuit);
    if (!plan) timeMs += performance.now() - startMs;
    const { maxUtilization, lostMbps, overloadMbps } = evaluator.judge(circuit, strands);
    return { circuit: circuit.name, maxUtilization, lostMbps, overloadMbps };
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

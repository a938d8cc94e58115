import { largest, lossOf, mean, sum, verdictIn, worstFirst, type Down, type Failed } from "@sentinel/model";
import type { Verdict, WholePlan } from "@sentinel/proto";
import { assignWiring, compile, countRules } from "@sentinel/rules";
import { admittedMbps } from "./evaluator.ts";
import type { Instance, Scheme, SchemeOptions } from "./scheme.ts";

/** Less than this share of all traffic is an LP solver's rounding. */
const ROUNDING = 1e-6;

export interface CaseFigures extends Verdict {
  /** The name of the circuit or risk. */
  readonly circuit: string;
  readonly maxUtilization: number;
  /** `cutOffMbps` plus `avoidableMbps`. */
  readonly lostMbps: number;
  /** The paper's measure: load above capacity, summed over the links. */
  readonly overloadMbps: number;
}

/** Means and worsts are over the cases, each in its settled state. */
export interface Assessment {
  /** It admits all traffic, and loses none with nothing failed or in any of the cases. */
  readonly safe: boolean;
  /** The case that loses most, or among equals has the highest peak. */
  readonly worstFailure: string | undefined;
  /** That of the worst case, or of the baseline if that loses more. */
  readonly verdict: Verdict;
  readonly admittedMbps: number;
  /** Traffic that has a path, and that the scheme does not admit. */
  readonly turnedAwayMbps: number;
  readonly noPathMbps: number;
  readonly capacityLossMbps: number;
  readonly baselineUtilization: number;
  readonly meanUtilization: number;
  readonly worstUtilization: number;
  readonly meanLostMbps: number;
  readonly worstLostMbps: number;
  readonly worstAvoidableMbps: number;
  readonly meanCongestionMbps: number;
  readonly worstCongestionMbps: number;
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
  failures: readonly (Down & Failed)[],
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
    const state = evaluator.judge(down, strands);
    const { maxUtilization, lostMbps } = state;
    const overloadMbps = evaluator.overloadMbps(state);
    return { circuit: down.name, maxUtilization, lostMbps, ...verdictIn(state), overloadMbps };
  });
  const all = (key: Exclude<keyof CaseFigures, "circuit">): number[] => cases.map((figures) => figures[key]);

  const baseline = evaluator.baseline();
  const worst = cases
    .map((verdict) => ({ verdict, settledUtilization: verdict.maxUtilization, transientUtilization: 0 }))
    .sort(worstFirst)
    .at(0)?.verdict;
  const verdict = verdictIn(worst && lossOf(worst) >= lossOf(baseline) ? worst : baseline);
  const offeredMbps = sum(instance.demands.map(({ rateMbps }) => rateMbps));
  const admitted = admittedMbps(evaluator.flows);
  const shortMbps = offeredMbps - baseline.noPathMbps - admitted;
  const turnedAwayMbps = shortMbps > offeredMbps * ROUNDING ? shortMbps : 0;
  return {
    safe: turnedAwayMbps + lossOf(verdict) === 0,
    worstFailure: worst?.circuit,
    verdict,
    admittedMbps: admitted,
    turnedAwayMbps,
    noPathMbps: baseline.noPathMbps,
    capacityLossMbps,
    baselineUtilization: baseline.maxUtilization,
    meanUtilization: mean(all("maxUtilization")),
    worstUtilization: largest(all("maxUtilization")),
    meanLostMbps: mean(all("lostMbps")),
    worstLostMbps: largest(all("lostMbps")),
    worstAvoidableMbps: largest(all("avoidableMbps")),
    meanCongestionMbps: mean(all("congestionMbps")),
    worstCongestionMbps: largest(all("congestionMbps")),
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

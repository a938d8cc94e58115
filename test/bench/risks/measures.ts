import { protectingSwitches } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile, countRules } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import { riskProgram } from "../../reference/optima.ts";
import { auditRisks } from "../../reference/risk-audit.ts";
import { readWithDemands, type Instance } from "../instances.ts";
import { canSolveBaseline } from "../lp-sizes.ts";
import { withNativeHighs } from "../native-highs.ts";
import { isSolved, spreadText, withOptima } from "../ratios.ts";
import { median, over, spread } from "../statistics.ts";
import type { Row } from "../tables.ts";

const TIMED_RUNS = 5;

export async function measureQuality(instance: Instance, lpLimitMs: number): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  const plan = await planNetwork(protectingSwitches(network, true), demands);
  const cases = plan.risks?.cases ?? [];
  const { faults, avoidablyLost } = auditRisks(plan);
  if (faults.length > 0) throw new Error(faults[0]);
  const brackets = cases.map(({ links, settled }) => ({
    links,
    peak: settled.maxUtilization,
    bound: settled.lowerBound,
  }));
  const solved = await withNativeHighs((highs) =>
    withOptima(brackets, ({ links }, leftMs) => highs.optimum(riskProgram(plan, links), leftMs), {
      solvesAll: canSolveBaseline(network),
      limitMs: lpLimitMs,
    }),
  );
  return {
    Risks: cases.length,
    "Routes lost with a path": avoidablyLost,
    "LPs solved": solved.filter(isSolved).length,
    "Settled over LP": spreadText(solved),
    "Settled over bound": spread(cases.map(({ settled }) => over(settled.maxUtilization, settled.lowerBound))),
    "Transient over settled": spread(
      cases.map(({ transient, settled }) => over(transient.maxUtilization, settled.maxUtilization)),
    ),
  };
}

function ruleCount(open: WholePlan): number {
  const { plan } = assignWiring(open);
  const { entries, groups } = countRules(plan, compile(plan).switches);
  return entries + groups;
}

/** Plans with and without `--protect switches` in turn, so that a change in the machine's speed meets both. */
export async function measureCost(instance: Instance): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  const timed = async (protects: boolean): Promise<{ plan: WholePlan; ms: number }> => {
    const startMs = performance.now();
    const plan = await planNetwork(protectingSwitches(network, protects), demands);
    return { plan, ms: performance.now() - startMs };
  };
  const [without, withSwitches] = [ruleCount((await timed(false)).plan), ruleCount((await timed(true)).plan)];
  const times: [number, number][] = [];
  for (let run = 0; run < TIMED_RUNS; run++) times.push([(await timed(false)).ms, (await timed(true)).ms]);
  return {
    "Rules without": without,
    "Rules with": `${(withSwitches / without).toFixed(2)} times`,
    "Planning ms without": Math.round(median(times.map(([ms]) => ms))),
    "Planning with": `${median(times.map(([a, b]) => b / a)).toFixed(2)} times`,
  };
}

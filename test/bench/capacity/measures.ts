import { availability, upgrade } from "@sentinel/capacity";
import { casesOf, circuitsOf, withoutCircuits } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import { upgradeProgram } from "../../reference/cheapest-upgrade.ts";
import { baselineProgram } from "../../reference/optima.ts";
import { readWithDemands, type Instance } from "../instances.ts";
import { canSolveBaseline, variablesOf } from "../lp-sizes.ts";
import { withNativeHighs } from "../native-highs.ts";
import { contradicts, isSolved, spreadText, withOptima } from "../ratios.ts";
import { mean, over } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { timed } from "../timing.ts";

const LIMIT = 0.8;
/** Beyond it HiGHS needs many minutes for the LP over all failures at once. */
const MOST_UPGRADE_VARIABLES = 300_000;

const times = (ms: number, planMs: number): string => `${(ms / planMs).toFixed(1)} times`;

export async function measureMoves(instance: Instance, lpLimitMs: number): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  await planNetwork(network, demands);
  const [fixed, fixedMs] = await timed(() => planNetwork(network, demands));
  const [{ failures, flows }, ms] = await timed(() => planNetwork(network, demands, { moveUnaffected: true }));
  const hasPins = flows.some(({ pinned }) => pinned);
  const brackets = failures.map(({ name, settled }, at) => ({
    name,
    peak: settled.maxUtilization,
    peakWithout: fixed.failures[at].settled.maxUtilization,
    bound: settled.anyPathBound ?? settled.lowerBound,
    // The plan's bound also counts what the LP does not: pins, and traffic on its way to a break.
    boundHolds: settled.lostMbps === 0 && !hasPins,
  }));
  const solved = await withNativeHighs((highs) =>
    withOptima(
      brackets,
      ({ name }, leftMs) => {
        const left = withoutCircuits(network, demands, [name]);
        return highs.optimum(baselineProgram(left.network, left.demands), leftMs);
      },
      { solvesAll: true, limitMs: canSolveBaseline(network) ? lpLimitMs : 0 },
    ),
  );
  const wrong = solved.find((each) => each.boundHolds && contradicts(each));
  if (wrong) throw new Error(`${wrong.name}: the optimum ${wrong.optimum} is not between the bound and the result`);
  const judged = solved.filter((each) => each.boundHolds || isSolved(each));
  return {
    "LPs solved": `${solved.filter(isSolved).length} of ${failures.length}`,
    Without: spreadText(judged.map((each) => ({ ...each, peak: each.peakWithout }))),
    With: spreadText(judged),
    "Flows reweighted": `${((100 * mean(failures.map(({ reweights }) => reweights.length))) / flows.length).toFixed(1)}%`,
    Time: times(ms, fixedMs),
  };
}

export async function measureUpgrade(instance: Instance, moveUnaffected: boolean, lpLimitMs: number): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  await planNetwork(network, demands, { moveUnaffected });
  const [, planMs] = await timed(() => planNetwork(network, demands, { moveUnaffected }));
  const [{ cost, lowerBound, plan, upgrades }, ms] = await timed(() =>
    upgrade(network, demands, { maxUtilization: LIMIT, moveUnaffected }),
  );
  const failures = casesOf(plan).map(({ links }) => links);
  const optimum =
    failures.length * variablesOf(network) <= MOST_UPGRADE_VARIABLES
      ? await withNativeHighs((highs) => highs.optimum(upgradeProgram(network, demands, failures, LIMIT), lpLimitMs))
      : undefined;
  return {
    Circuits: upgrades.length,
    "Over bound": over(cost, lowerBound).toFixed(3),
    "Over LP": optimum === undefined ? "-" : over(cost, optimum).toFixed(3),
    Time: times(ms, planMs),
  };
}

/** No failure, and every single and double failure of circuits. */
export async function measureAvailability(instance: Instance): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  const circuits = circuitsOf(network).length;
  const options = { unavailability: 0.001, precision: 0, maxStates: 1 + (circuits * (circuits + 1)) / 2 };
  await planNetwork(network, demands);
  const [, planMs] = await timed(() => planNetwork(network, demands));
  const [{ states }, ms] = await timed(() => availability(network, demands, options));
  return { States: states, Time: times(ms, planMs) };
}

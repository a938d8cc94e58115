import { availability, upgrade } from "@sentinel/capacity";
import { casesOf, circuitsOf, withoutCircuits } from "@sentinel/model";
import { planNetwork } from "@sentinel/te";
import { cheapestUpgrade } from "../../reference/cheapest-upgrade.ts";
import { baselineOptimum } from "../../reference/optima.ts";
import { readWithDemands, type Instance } from "../instances.ts";
import { mean, over, spread } from "../statistics.ts";
import type { Row } from "../tables.ts";

const LIMIT = 0.8;
/** Cases times switches times links. Beyond these HiGHS needs many minutes: for the cases in turn, and for all at once. */
const MOST_ARC_FLOWS = { inTurn: 500_000, atOnce: 100_000 } as const;

async function timed<Result>(work: () => Promise<Result>): Promise<[Result, number]> {
  const startMs = performance.now();
  const result = await work();
  return [result, performance.now() - startMs];
}

const times = (ms: number, planMs: number): string => `${(ms / planMs).toFixed(1)} times`;

export async function measureMoves(instance: Instance): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  await planNetwork(network, demands);
  const [fixed, fixedMs] = await timed(() => planNetwork(network, demands));
  const [{ failures, flows }, ms] = await timed(() => planNetwork(network, demands, { moveUnaffected: true }));
  const isSolvable = failures.length * network.switches.length * network.links.length <= MOST_ARC_FLOWS.inTurn;
  const optima = failures.map(({ name, settled }) => {
    const left = withoutCircuits(network, demands, [name]);
    return isSolvable ? baselineOptimum(left.network, left.demands).value : settled.lowerBound;
  });
  const overOptima = (cases: typeof failures): string =>
    spread(cases.map(({ settled }, at) => over(settled.maxUtilization, optima[at])));
  return {
    Against: isSolvable ? "LP" : "bound",
    Without: overOptima(fixed.failures),
    With: overOptima(failures),
    "Flows reweighted": `${((100 * mean(failures.map(({ reweights }) => reweights.length))) / flows.length).toFixed(1)}%`,
    Time: times(ms, fixedMs),
  };
}

export async function measureUpgrade(instance: Instance, moveUnaffected: boolean): Promise<Row> {
  const { network, demands } = await readWithDemands(instance);
  await planNetwork(network, demands, { moveUnaffected });
  const [, planMs] = await timed(() => planNetwork(network, demands, { moveUnaffected }));
  const [{ cost, lowerBound, plan, upgrades }, ms] = await timed(() =>
    upgrade(network, demands, { maxUtilization: LIMIT, moveUnaffected }),
  );
  const failures = casesOf(plan).map(({ links }) => links);
  const isSolvable = failures.length * network.switches.length * network.links.length <= MOST_ARC_FLOWS.atOnce;
  return {
    Circuits: upgrades.length,
    "Over bound": over(cost, lowerBound).toFixed(3),
    "Over LP": isSolvable ? over(cost, cheapestUpgrade(network, demands, failures, LIMIT)).toFixed(3) : "-",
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

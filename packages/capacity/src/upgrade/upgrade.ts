import { amount, exceeds, listOf, ratio, sum, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type WholePlan } from "@sentinel/proto";
import { loadHighs } from "@sentinel/schemes";
import { bridgesOf, planNetwork, type CaseRunner } from "@sentinel/te";
import { Catalogue, type BridgeCure } from "./catalogue.ts";
import { NO_FAILURE, peaksOf, Prover, settledLoads } from "./cuts.ts";
import { Master } from "./master.ts";
import { UpgradeSearch, type Trial } from "./search.ts";

/** At least one of `maxUtilization` and `budget` is needed. Costs are a circuit's `cost` times its added Gbit/s. */
export interface UpgradeOptions extends PlanOptions {
  /** The peak that the baseline and every settled case must stay at or under. */
  readonly maxUtilization?: number;
  /** The most to spend. Without `maxUtilization`, the lowest peak for it is sought. */
  readonly budget?: number;
  /** Capacity comes in whole multiples of this. Default: in any amount. */
  readonly stepMbps?: number;
  /** Every demand grows by this share: 0.3 for 30%. Default 0. */
  readonly growth?: number;
  /** Its circuits can be bought, each with at least the capacity that it has there. */
  readonly candidates?: Network;
  /** Buy a candidate for every bridge too. Default false. */
  readonly removeBridges?: boolean;
  readonly onProgress?: (label: string) => void;
}

export interface UpgradeItem {
  readonly circuit: string;
  /** In each direction. For a candidate, all of its capacity. */
  readonly addedMbps: number;
  readonly cost: number;
  readonly isNew: boolean;
  /** The circuit or risk whose failure fills it most. Undefined if it is fullest with no failure. */
  readonly forcedBy: string | undefined;
}

export interface Upgrade {
  readonly cost: number;
  /** No purchase that costs less reaches `maxUtilization` as it was asked for, or else as it was reached, on any routes. */
  readonly lowerBound: number;
  /** Dearest first. */
  readonly upgrades: UpgradeItem[];
  /** The highest peak of the baseline and all settled cases, without the upgrades and with them. */
  readonly utilizationBefore: number;
  readonly maxUtilization: number;
  /** For a budget alone: no purchase within it has a lower peak. */
  readonly utilizationBound?: number;
  /** Those of the network as it was. */
  readonly bridges: (BridgeCure & { readonly isRemoved: boolean })[];
  /** Why not all that was asked for can be had, if it cannot. The rest then describes what comes closest. */
  readonly shortfall?: string;
  /** The upgraded network, the demands with their growth, and the plan for the two. */
  readonly network: Network;
  readonly demands: Demand[];
  readonly plan: WholePlan;
}

function checkOptions({ maxUtilization, budget, stepMbps, growth = 0 }: UpgradeOptions): void {
  const refuse = (cause: string): never => {
    throw new SentinelError("invalid-argument", cause);
  };
  if (maxUtilization === undefined && budget === undefined) refuse("give a peak to reach, a budget to spend, or both");
  for (const [name, value] of Object.entries({ maxUtilization, budget }))
    if (value !== undefined && !(value >= 0 && value < Infinity)) refuse(`${name} must be from 0 up, not ${value}`);
  if (stepMbps !== undefined && !(stepMbps > 0 && stepMbps < Infinity))
    refuse(`stepMbps must be above 0, not ${stepMbps}`);
  if (!(growth > -1 && growth < Infinity)) refuse(`growth must be above -1, not ${growth}`);
}

/** The cheapest capacity found to add so that `planNetwork`, under the same options, stays at or under a peak. */
export async function upgrade(
  existing: Network,
  offered: readonly Demand[],
  options: UpgradeOptions,
  runCases?: CaseRunner,
): Promise<Upgrade> {
  checkOptions(options);
  const { maxUtilization: limit, budget = Infinity, stepMbps, growth = 0, onProgress = () => undefined } = options;
  const demands = offered.map((demand) => ({ ...demand, rateMbps: demand.rateMbps * (1 + growth) }));
  const catalogue = new Catalogue(existing, options.candidates);
  const cures = options.removeBridges ? catalogue.bridges.filter(({ removedBy }) => removedBy.length > 0) : [];
  const oneOfEach = cures.map(({ removedBy }) =>
    removedBy.map((name) => catalogue.offers.findIndex((offer) => offer.name === name)),
  );
  const search = new UpgradeSearch({
    catalogue,
    onProgress,
    prover: new Prover(catalogue, demands),
    master: new Master(await loadHighs(), catalogue, sum(demands.map(({ rateMbps }) => rateMbps))),
    terms: { stepMbps, oneOfEach },
    plan: (network, overrides) => planNetwork(network, demands, { ...options, ...overrides }, runCases),
  });

  onProgress("Planning the network as it is");
  const today = await search.try(catalogue.nothing);
  const describe = (trial: Trial, aim: number, shortfall?: string): Upgrade => {
    const left = new Set(bridgesOf(trial.plan.network));
    const bridges = catalogue.bridges.map((cure) => ({ ...cure, isRemoved: !left.has(cure.circuit) }));
    const kept = options.removeBridges
      ? bridges.filter(({ isRemoved }) => !isRemoved).map(({ circuit }) => circuit)
      : [];
    return {
      cost: trial.cost,
      lowerBound: trial.cost === 0 ? 0 : Math.min(trial.cost, search.costBound(aim)),
      upgrades: shoppingList(catalogue, trial),
      utilizationBefore: today.peak,
      maxUtilization: trial.peak,
      bridges,
      shortfall:
        shortfall ??
        (kept.length > 0
          ? `no candidate${budget < Infinity ? " within the budget" : ""} gives a way round ${listOf(kept, 5)}`
          : undefined),
      ...{ network: trial.plan.network, demands, plan: trial.plan },
    };
  };

  if (limit === undefined) {
    const { trial, peakBound } =
      today.peak === 0 ? { trial: today, peakBound: 0 } : await search.forBudget(budget, today);
    return { ...describe(trial, trial.peak), utilizationBound: peakBound };
  }
  if (!exceeds(today.peak, limit) && cures.length === 0) return describe(today, limit);
  if (limit === 0)
    return describe(today, limit, "no capacity brings a link that carries traffic to a utilisation of 0");
  const upgraded = describe(await search.forLimit(limit), limit);
  if (upgraded.cost <= budget) return upgraded;
  const [found, least] = [upgraded.cost, upgraded.lowerBound].map(amount);
  return {
    ...upgraded,
    shortfall: `a peak of ${ratio(limit)} costs ${found} as found and at least ${least}, and the budget is ${amount(budget)}`,
  };
}

function shoppingList(catalogue: Catalogue, { purchase, plan }: Trial): UpgradeItem[] {
  const bought = catalogue.offers
    .map((offer, at) => ({ ...offer, addedMbps: catalogue.boughtMbps(purchase, at) }))
    .filter(({ addedMbps }) => addedMbps > 0);
  if (bought.length === 0) return [];
  const { links } = plan.network;
  const fullest = new Map<string, { utilization: number; name: string }>();
  const loadsIn = settledLoads(plan);
  for (const { name } of peaksOf(plan))
    loadsIn(name).forEach((loadMbps, link) => {
      const { circuit, capacityMbps } = links[link];
      // By more than rounding, so that a failure that changes nothing here is not blamed.
      const isFuller = loadMbps / capacityMbps > (fullest.get(circuit)?.utilization ?? -1) * (1 + 1e-9);
      if (isFuller) fullest.set(circuit, { utilization: loadMbps / capacityMbps, name });
    });
  return bought
    .map(({ name, addedMbps, cost, newMbps }): UpgradeItem => {
      const cause = fullest.get(name)?.name;
      return {
        circuit: name,
        addedMbps,
        cost: (cost * addedMbps) / 1000,
        isNew: newMbps > 0,
        forcedBy: cause === NO_FAILURE ? undefined : cause,
      };
    })
    .sort((a, b) => b.cost - a.cost);
}

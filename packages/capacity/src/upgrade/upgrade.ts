import { allowedLossIn, amount, exceeds, listOf, ratio } from "@sentinel/model";
import type { PlanOptions, Series } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type WholePlan, type WholeVerdict } from "@sentinel/proto";
import { bridgesOf, planNetwork, type CaseRunner } from "@sentinel/te";
import { masterFor } from "./ambitions.ts";
import { Catalogue, type BridgeCure } from "./catalogue.ts";
import { checkPrices } from "./prices.ts";
import { UpgradeSearch, type Trial } from "./search.ts";
import { shoppingList, type UpgradeItem } from "./shopping-list.ts";
import { surveyOf, type Survey } from "./survey.ts";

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
  /** The cost of circuits that state none. Without it, they are refused where others have one. */
  readonly cost?: number;
  /** The circuits and risks whose loss is accepted, and forces no purchase; or true to accept whatever loss remains. */
  readonly allowLoss?: true | readonly string[];
  readonly onProgress?: (label: string) => void;
}

export interface Upgrade {
  /** Whether the upgraded network loses no traffic, with nothing failed or in any settled case. */
  readonly safe: boolean;
  readonly verdict: WholeVerdict;
  /** The loss that remains and that `allowLoss` does not accept, in words, if there is any. */
  readonly remainingLoss?: string;
  /** Of a series: the matrix that fares worst on the upgraded network. `verdict`, `demands` and `plan` are its. */
  readonly worstMatrix?: number;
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

function checkOptions({ maxUtilization, budget, cost, stepMbps, growth = 0 }: UpgradeOptions): void {
  const refuse = (cause: string): never => {
    throw new SentinelError("invalid-argument", cause);
  };
  if (maxUtilization === undefined && budget === undefined) refuse("give a peak to reach, a budget to spend, or both");
  for (const [name, value] of Object.entries({ maxUtilization, budget, cost }))
    if (value !== undefined && !(value >= 0 && value < Infinity)) refuse(`${name} must be from 0 up, not ${value}`);
  if (stepMbps !== undefined && !(stepMbps > 0 && stepMbps < Infinity))
    refuse(`stepMbps must be above 0, not ${stepMbps}`);
  if (!(growth > -1 && growth < Infinity)) refuse(`growth must be above -1, not ${growth}`);
}

function grownSeries(offered: readonly Demand[] | Series, growth: number): Series {
  const { names, read } = "names" in offered ? offered : { names: [""], read: () => offered };
  return {
    names,
    read: (matrix) => read(matrix).map((demand) => ({ ...demand, rateMbps: demand.rateMbps * (1 + growth) })),
  };
}

/**
 * The cheapest capacity found to add so that `planNetwork`, under the same options, stays at or under a peak, and the
 * cheapest candidates that give every demand a path under every failure. For a series, that holds for each matrix.
 */
export async function upgrade(
  existing: Network,
  offered: readonly Demand[] | Series,
  options: UpgradeOptions,
  runCases?: CaseRunner,
): Promise<Upgrade> {
  checkOptions(options);
  const { maxUtilization: limit, budget = Infinity, stepMbps, growth = 0, onProgress = () => undefined } = options;
  const series = grownSeries(offered, growth);
  const catalogue = new Catalogue(existing, options.candidates, options.cost);
  const allowed = allowedLossIn(catalogue.network, options.allowLoss);
  const { master, least } = await masterFor(catalogue, series, allowed, options);
  const plan = (network: Network, demands: readonly Demand[], overrides?: PlanOptions): Promise<WholePlan> =>
    planNetwork(network, demands, { ...options, ...overrides }, runCases);
  const search = new UpgradeSearch({ catalogue, master, plan, onProgress, terms: { stepMbps } });

  /** The matrices that the search has been given, in that order. Most of a series never bind, and need no search. */
  const searched: number[] = [];
  const survey = ({ purchase, plans }: Pick<Trial, "purchase" | "plans">): Promise<Survey> => {
    const planOf = (matrix: number): Promise<WholePlan> | WholePlan => {
      onProgress(series.names.length > 1 ? `Planning matrix ${matrix}` : "Planning the network as it is");
      return searched.includes(matrix)
        ? plans[searched.indexOf(matrix)]
        : plan(catalogue.networkAfter(purchase), series.read(matrix));
    };
    return surveyOf(series, planOf, allowed, limit !== undefined);
  };
  const today = await survey({ purchase: catalogue.nothing, plans: [] });

  const describe = (trial: Trial, { peak, worst, loss }: Survey, aim: number): Upgrade => {
    const left = new Set(bridgesOf(worst.plan.network));
    const bridges = catalogue.bridges.map((cure) => ({ ...cure, isRemoved: !left.has(cure.circuit) }));
    const kept = bridges.filter(({ isRemoved }) => options.removeBridges && !isRemoved).map(({ circuit }) => circuit);
    const within = budget < Infinity ? " within the budget" : "";
    return {
      ...{ safe: worst.verdict.safe, verdict: worst.verdict, remainingLoss: loss },
      worstMatrix: "names" in offered ? worst.matrix : undefined,
      cost: trial.cost,
      lowerBound: trial.cost === 0 ? 0 : Math.min(trial.cost, search.costBound(aim)),
      upgrades: shoppingList(catalogue, trial),
      utilizationBefore: today.peak,
      maxUtilization: peak,
      bridges,
      shortfall: kept.length > 0 ? `no candidate${within} gives a way round ${listOf(kept, 5)}` : undefined,
      ...{ network: worst.plan.network, demands: series.read(worst.matrix), plan: worst.plan },
    };
  };

  const asItIs = { purchase: catalogue.nothing, plans: [], cost: 0, peak: today.peak };
  const needsCandidates = catalogue.absentFrom(least).length < catalogue.absentFrom(catalogue.nothing).length;
  if (!needsCandidates && !exceeds(today.peak, limit ?? 0))
    return { ...describe(asItIs, today, today.peak), ...(limit === undefined && { utilizationBound: 0 }) };
  if (limit === 0) {
    const shortfall = "no capacity brings a link that carries traffic to a utilisation of 0";
    return { ...describe(asItIs, today, limit), shortfall };
  }

  checkPrices(catalogue);
  for (let { peakMatrix } = today; ;) {
    searched.push(peakMatrix);
    search.addMatrix(series.read(peakMatrix));
    const { trial, peakBound } =
      limit === undefined
        ? await search.forBudget(budget, await search.try(least))
        : { trial: await search.forLimit(limit), peakBound: undefined };
    const after = await survey(trial);
    ({ peakMatrix } = after);
    if (exceeds(after.peak, limit ?? trial.peak)) continue;

    checkPrices(catalogue, trial.purchase);
    const upgraded = describe(trial, after, limit ?? after.peak);
    if (limit === undefined) return { ...upgraded, utilizationBound: peakBound };
    if (upgraded.cost <= budget) return upgraded;
    const [found, atLeast] = [upgraded.cost, upgraded.lowerBound].map(amount);
    const shortfall = `a peak of ${ratio(limit)} costs ${found} as found and at least ${atLeast}, and the budget is ${amount(budget)}`;
    return { ...upgraded, shortfall };
  }
}

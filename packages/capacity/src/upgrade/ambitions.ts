// Decides what candidates are bought for, whatever the peak: paths, and perhaps an end to all bridges.
import { pairKey, sum, type AllowedLoss, type Series } from "@sentinel/model";
import type { Demand } from "@sentinel/proto";
import { loadHighs } from "@sentinel/schemes";
import type { Catalogue, Purchase } from "./catalogue.ts";
import { Master } from "./master.ts";
import { pathNeedsOf, type PathNeeds } from "./paths.ts";

interface Wishes {
  readonly maxUtilization?: number;
  readonly budget?: number;
  readonly stepMbps?: number;
  readonly removeBridges?: boolean;
}

/** The pairs that have traffic in any matrix, and the most traffic that one matrix has. */
function trafficIn({ names, read }: Series): { pairs: Demand[]; mostMbps: number } {
  const pairs = new Map<string, Demand>();
  let mostMbps = 0;
  for (const matrix of names.keys()) {
    const demands = read(matrix);
    for (const demand of demands) if (demand.rateMbps > 0) pairs.set(pairKey(demand), demand);
    mostMbps = Math.max(mostMbps, sum(demands.map(({ rateMbps }) => rateMbps)));
  }
  return { pairs: [...pairs.values()], mostMbps };
}

/** The highest first. A budget alone takes the first that it can pay for. */
function ambitions(catalogue: Catalogue, pairs: Demand[], allowed: AllowedLoss, removeBridges = false): PathNeeds[] {
  const inEveryFailure = pathNeedsOf(catalogue, pairs, (name) => allowed === true || !allowed.has(name));
  const cures = catalogue.bridges
    .map(({ removedBy }) => removedBy.map((name) => catalogue.offers.findIndex((offer) => offer.name === name)))
    .filter((some) => some.length > 0);
  const withNoBridge: PathNeeds = (purchase) => [
    ...inEveryFailure(purchase),
    ...cures.filter((some) => !some.some((offer) => purchase.isPresent[offer])),
  ];
  return [
    ...(removeBridges ? [withNoBridge] : []),
    inEveryFailure,
    pathNeedsOf(catalogue, pairs, () => false),
    () => [],
  ];
}

/** With `least`, the cheapest purchase that it ever offers: the candidates that are needed whatever the peak. */
export async function masterFor(
  catalogue: Catalogue,
  series: Series,
  allowed: AllowedLoss,
  { maxUtilization, budget = Infinity, stepMbps, removeBridges }: Wishes,
): Promise<{ master: Master; least: Purchase }> {
  const highs = await loadHighs();
  const { pairs, mostMbps } = trafficIn(series);
  for (const needs of ambitions(catalogue, pairs, allowed, removeBridges)) {
    const master = new Master(highs, catalogue, mostMbps, needs);
    const isMet = needs(catalogue.nothing).length === 0;
    const least = isMet ? catalogue.nothing : master.cheapest(1, { cuts: [], stepMbps }).purchase;
    if (maxUtilization !== undefined || catalogue.costOf(least) <= budget) return { master, least };
  }
  throw new RangeError("to buy nothing fits every budget");
}

import type { Demand, Network } from "@sentinel/proto";
import { lowerPeak, SOFTEST, type Effort, type Routing } from "../engine/descent.ts";
import { FIRM_SHARPNESS, priceOfLoad } from "../engine/link-prices.ts";
import { LowerBound } from "../engine/lower-bound.ts";
import { levelByMultipliers } from "../engine/multipliers.ts";
import { Graph } from "../graph.ts";
import { packDemands } from "./demands.ts";
import { FlowRouting } from "./flow-routing.ts";

const PROVING: Effort = { gap: 0.004, sharpest: FIRM_SHARPNESS };
/** A gap still wider than this means that the bottleneck is not a cut, and needs `levelByMultipliers`. */
const LEVELLING_GAP = 0.02;
/** A proof counts if its bound is above the limit by this share. Less would cost a search and gain next to nothing. */
const WORTH_PROVING = 0.002;
const PROOFS_KEPT = 3;

/** No capacities carry the demands at a peak of X unless X * sum(prices * capacities) is at least `leastCost`. */
export interface CapacityProof {
  /** By link. */
  readonly prices: Float64Array;
  readonly leastCost: number;
}

/** The best proofs that no routing keeps the peak under `limit`. Empty if one does, or nearly does. */
export function proveShortfall(network: Network, demands: readonly Demand[], limit: number): CapacityProof[] {
  const graph = new Graph(network);
  const flows = new FlowRouting(graph, packDemands(network, demands));
  const proofs: (CapacityProof & { bound: number })[] = [];
  const routing: Routing = {
    prices: flows.prices,
    sweep: () => flows.sweep(),
    leastCost(prices) {
      const leastCost = flows.leastCost(prices);
      const bound = leastCost / priceOfLoad(graph.capacityMbps, prices);
      if (bound > limit * (1 + WORTH_PROVING)) proofs.push({ prices: prices.slice(), leastCost, bound });
      return leastCost;
    },
  };

  // With the limit for a bound, the search ends as soon as the peak is under it.
  const bound = new LowerBound(graph.linkCount);
  bound.value = limit;
  if (!bound.proves(flows.prices.peak(), PROVING.gap)) lowerPeak(routing, bound, PROVING, SOFTEST);
  if (proofs.length === 0) levelByMultipliers(routing, bound, LEVELLING_GAP);
  return proofs.sort((a, b) => b.bound - a.bound).slice(0, PROOFS_KEPT);
}

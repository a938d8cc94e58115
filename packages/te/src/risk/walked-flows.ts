import type { Reweight } from "@sentinel/proto";
import { sortLargestFirst } from "../engine/largest-first.ts";
import type { BaselineIndex } from "../failure/baseline-index.ts";
import { CONFINED, type FreeRouting } from "../settled/free-routing.ts";
import type { RiskWalk } from "./risk-walk.ts";

/** Which flows may move, from where, and how. */
export interface Scope {
  readonly flows: readonly number[];
  /** How many new paths a flow may take, or CONFINED. */
  readonly roomOf: (flow: number) => number;
  /** By link: the load of all other flows. None if it is not given. */
  readonly background?: Float64Array;
  /**
   * Given for a circuit: the new weights of its case, which the flows then start from. Such a case can use spare
   * tunnels, and leaves lost traffic as it is. The case of a risk uses no spares, and finds lost traffic a path.
   */
  readonly reweights?: readonly Reweight[];
}

/** Starts a routing with flows on the routes that a walk finds for them. The walk must have the case's links down. */
export function startFromWalk(
  routing: FreeRouting,
  index: BaselineIndex,
  walk: RiskWalk,
  { flows, roomOf, background, reweights }: Scope,
): void {
  const { tunnelStart, tunnelWeight, flowRate, flowIngress, flowEgress } = index;
  const { load } = routing.prices;
  const isCircuit = reweights !== undefined;
  const startWeights = new Map(reweights?.map(({ flow, weights }) => [flow, weights]));
  walk.setLengths(routing.prices.length);
  if (background) load.set(background);
  else load.fill(0);

  const largestFirst = Int32Array.from(flows);
  sortLargestFirst(largestFirst, flows.length, flowRate);
  routing.reset(flows.length);
  for (const flow of largestFirst) {
    routing.addFlow(flow, flowIngress[flow], flowEgress[flow], flowRate[flow], roomOf(flow));
    const weights = startWeights.get(flow);
    for (let tunnel = tunnelStart[flow], ordinal = 0; tunnel < tunnelStart[flow + 1]; tunnel++, ordinal++) {
      const weight = weights?.[ordinal] ?? tunnelWeight[tunnel];
      if (weight === 0 && !isCircuit) continue;
      const rate = flowRate[flow] * weight;
      const arrives = walk.followTunnel(tunnel);
      if (!arrives && weight === 0) continue;
      if (!arrives && !isCircuit) {
        routing.addStranded(rate);
        continue;
      }
      if (!arrives) routing.room[routing.count - 1] = CONFINED;
      routing.addRoute(ordinal, walk.route, walk.routeLength, rate);
      walk.addRouteTo(load, rate);
    }
  }
  routing.start();
}

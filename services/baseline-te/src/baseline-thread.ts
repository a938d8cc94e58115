// Records go in and out, so that the service's own thread never decodes a large network.
import { isDeepStrictEqual } from "node:util";
import { checkDemands, pairKey, withoutCircuits } from "@sentinel/model";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import type { BaselineInfo, NetworkInfo, Route } from "@sentinel/proto/api";
import { answerCalls } from "@sentinel/runtime";
import { baselineIn, bodyRecordOf, demandsIn, planOptionsFrom } from "@sentinel/store";
import { countKept, packDemands, routeSteadily } from "@sentinel/te";

export interface BaselineRequest {
  readonly info: NetworkInfo;
  readonly network: Network;
  readonly demandsRecord: Uint8Array;
  readonly previousRecord: Uint8Array | undefined;
  /** From PutBaseline. */
  readonly routes: readonly Route[];
}

export interface BaselineResult extends Pick<
  BaselineInfo,
  "figures" | "flowCount" | "unchangedFlowCount" | "computeMs"
> {
  readonly bodyRecord: Uint8Array;
}

function withRoutes(
  network: Network,
  demands: Demand[],
  routes: readonly Route[],
  unusable: readonly string[],
): Demand[] {
  if (routes.length === 0) return demands;
  const pinned = routes.map(({ ingress, egress, tunnels }) => ({
    ingress,
    egress,
    rateMbps: 0,
    pinnedTunnels: tunnels,
  }));
  checkDemands("routes", network, pinned, "tunnels");
  const byPair = new Map(demands.map((demand) => [pairKey(demand), demand]));
  pinned.forEach((route, position) => {
    const field = `routes[${position}].tunnels`;
    if (route.pinnedTunnels.length === 0)
      throw new SentinelError("invalid-argument", `${field}: there must be at least one`);
    const circuits = route.pinnedTunnels.flatMap(({ links }) => links.map((link) => network.links[link].circuit));
    const dead = circuits.find((circuit) => unusable.includes(circuit));
    if (dead !== undefined)
      throw new SentinelError("failed-precondition", `${field}: circuit ${dead} is down or drained`);
    byPair.set(pairKey(route), { ...route, rateMbps: byPair.get(pairKey(route))?.rateMbps ?? 0 });
  });
  return [...byPair.values()];
}

answerCalls(({ info, network, demandsRecord, previousRecord, routes }: BaselineRequest): BaselineResult => {
  const startMs = performance.now();
  const unusable = [...info.downCircuits, ...info.drainedCircuits];
  const survivors = withoutCircuits(network, withRoutes(network, demandsIn(demandsRecord), routes, unusable), unusable);
  const options = planOptionsFrom(info.options);
  const previous = previousRecord && baselineIn(previousRecord);
  // Old routes may break a new limit.
  const mayKeepRoutes = isDeepStrictEqual(previous?.options, options);
  const demands = packDemands(survivors.network, survivors.demands);
  const routed = routeSteadily(survivors.network, demands, options, mayKeepRoutes ? previous : undefined);
  // Another release may prove another bound for the same routes, which is no reason for a new plan.
  const isSame =
    previous?.baseline.maxUtilization === routed.baseline.maxUtilization &&
    previousRecord !== undefined &&
    bodyRecordOf({ ...routed, baseline: previous.baseline }, info.options).equals(previousRecord);
  return {
    bodyRecord: isSame ? previousRecord : bodyRecordOf(routed, info.options),
    figures: isSame ? previous.baseline : routed.baseline,
    flowCount: routed.flows.flowRate.length,
    unchangedFlowCount: previous ? countKept(routed, previous) : 0,
    computeMs: performance.now() - startMs,
  };
});

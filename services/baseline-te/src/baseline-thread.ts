// Records go in and out, so that the service's own thread never decodes a large network.
import { isDeepStrictEqual } from "node:util";
import { checkDemands, pairKey, planOptionsFrom, withoutCircuits } from "@sentinel/model";
import { Demand, SentinelError, type Baseline, type Network } from "@sentinel/proto";
import type { BaselineInfo, NetworkInfo, Route } from "@sentinel/proto/api";
import { answerCalls } from "@sentinel/runtime";
import { bodyRecordOf, demandsIn, demandsRecordOf, demandTableIn } from "@sentinel/store";
import { countKept, mendRoutes, packPins, routeSteadily, type DemandTable } from "@sentinel/te";
import { LastBaseline } from "./last-baseline.ts";

export interface BaselineRequest {
  readonly info: NetworkInfo;
  readonly network: Network;
  readonly demandsRecord: Uint8Array;
  readonly previousRecord: Uint8Array | undefined;
  /** From PutBaseline. */
  readonly routes: readonly Route[];
  /** So many flows or more are stored as columns. */
  readonly compactFlows: number;
}

export interface BaselineResult extends Pick<
  BaselineInfo,
  "figures" | "flowCount" | "unchangedFlowCount" | "computeMs"
> {
  readonly bodyRecord: Uint8Array;
  /** Whether it is the previous record. */
  readonly isSame: boolean;
}

function withRoutes(
  network: Network,
  demands: Demand[],
  routes: readonly Route[],
  unusable: readonly string[],
): Demand[] {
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

/** The network and its demands without the circuits that are down or drained. */
function survivorsOf({ info, network, demandsRecord, routes }: BaselineRequest): {
  network: Network;
  demands: DemandTable;
} {
  const unusable = [...info.downCircuits, ...info.drainedCircuits];
  const record =
    routes.length === 0
      ? demandsRecord
      : demandsRecordOf(withRoutes(network, demandsIn(demandsRecord), routes, unusable));
  const { pinnedTunnels, ...offered } = demandTableIn(record, network);
  // Only their pins tie demands to circuits.
  const pinned = [...pinnedTunnels];
  const survivors = withoutCircuits(
    network,
    pinned.map(([, pins]) => Demand.create({ pinnedTunnels: pins })),
    unusable,
  );
  const pinsLeft = pinned.map(([flow], at) => [flow, survivors.demands[at].pinnedTunnels] as const);
  const pins = packPins(offered.rateMbps.length, new Map(pinsLeft.filter(([, left]) => left.length > 0)));
  return { network: survivors.network, demands: { pins, ...offered } };
}

const lastBaseline = new LastBaseline();

answerCalls((request: BaselineRequest): BaselineResult => {
  const startMs = performance.now();
  const { info, previousRecord, compactFlows } = request;
  const { network, demands } = survivorsOf(request);
  const options = planOptionsFrom(info.options);
  const previous = lastBaseline.decode(previousRecord);
  // Old routes may break a new limit.
  const keepable = isDeepStrictEqual(previous?.options, options) ? previous : undefined;
  const mended = keepable && mendRoutes(network, demands, options, keepable);
  const routed = mended ?? routeSteadily(network, demands, options, keepable);
  const flowCount = routed.flows.flowRate.length;
  const unchangedFlowCount = mended?.keptCount ?? (previous ? countKept(routed, previous) : 0);
  const recordWith = (baseline: Baseline): Buffer =>
    bodyRecordOf({ ...routed, baseline }, info.options, flowCount >= compactFlows);
  // Another release may prove another bound for the same routes, which is no reason for a new plan.
  const isSame =
    previousRecord !== undefined &&
    previous?.baseline.maxUtilization === routed.baseline.maxUtilization &&
    unchangedFlowCount === flowCount &&
    recordWith(previous.baseline).equals(previousRecord);
  const bodyRecord = isSame ? previousRecord : recordWith(routed.baseline);
  lastBaseline.keep(bodyRecord);
  return {
    bodyRecord,
    figures: isSame ? previous.baseline : routed.baseline,
    isSame,
    flowCount,
    unchangedFlowCount,
    computeMs: performance.now() - startMs,
  };
});

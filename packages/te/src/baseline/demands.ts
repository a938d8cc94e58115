import { sharedFloats, sharedInts, switchFinder } from "@sentinel/model";
import { SentinelError, type Demand, type Network, type PinnedTunnel } from "@sentinel/proto";
import type { Graph } from "../graph.ts";
import { faultInPins, isPinned, packPins, pinsOf, type Pins } from "./pins.ts";

/** Demands as columns, with switches by position. */
export interface DemandTable {
  readonly ingress: Int32Array;
  readonly egress: Int32Array;
  readonly rateMbps: Float64Array;
  /** Only if some demand has any. */
  readonly pins?: Pins;
}

export function packDemands(network: Network, demands: readonly Demand[]): DemandTable {
  const switchNamed = switchFinder(network);
  const [ingress, egress] = [sharedInts(demands.length), sharedInts(demands.length)];
  const rateMbps = sharedFloats(demands.length);
  const pinnedTunnels = new Map<number, PinnedTunnel[]>();
  for (let flow = 0; flow < demands.length; flow++) {
    const demand = demands[flow];
    ingress[flow] = switchNamed(demand.ingress);
    egress[flow] = switchNamed(demand.egress);
    rateMbps[flow] = demand.rateMbps;
    if (demand.pinnedTunnels.length > 0) pinnedTunnels.set(flow, demand.pinnedTunnels);
  }
  return { ingress, egress, rateMbps, pins: packPins(demands.length, pinnedTunnels) };
}

export function unpackDemands({ switches }: Network, demands: DemandTable): Demand[] {
  return Array.from(demands.rateMbps, (rateMbps, flow) => ({
    ingress: switches[demands.ingress[flow]].name,
    egress: switches[demands.egress[flow]].name,
    rateMbps,
    pinnedTunnels: pinsOf(demands.pins, flow),
  }));
}

/** The flows of ingress `s` are `flows[start[s]]` up to, but without, `flows[start[s + 1]]`, in their order. */
export function byIngress({ ingress }: DemandTable, switchCount: number): { start: Int32Array; flows: Int32Array } {
  const start = new Int32Array(switchCount + 1);
  for (let flow = 0; flow < ingress.length; flow++) start[ingress[flow] + 1]++;
  for (let at = 0; at < switchCount; at++) start[at + 1] += start[at];
  const flows = sharedInts(ingress.length);
  const filled = start.slice();
  for (let flow = 0; flow < ingress.length; flow++) flows[filled[ingress[flow]]++] = flow;
  return { start, flows };
}

/** Checks the demands, and adds one of no traffic between any two switches with edge prefixes that lack one. */
export function completeDemands({ switches }: Network, graph: Graph, demands: DemandTable): DemandTable {
  const { ingress, egress, rateMbps, pins } = demands;
  const refuse = (flow: number, fault: string): never => {
    const [from, to] = [ingress, egress].map((end) => switches[end[flow]].name);
    throw new SentinelError("invalid-argument", `the demand from ${from} to ${to} ${fault}`);
  };
  const edgeSwitches = [...switches.keys()].filter((at) => switches[at].edges.length > 0);
  const added = { ingress: new Array<number>(), egress: new Array<number>() };
  const { start, flows } = byIngress(demands, switches.length);
  const lastIngressTo = new Int32Array(switches.length).fill(-1);
  for (let from = 0; from < switches.length; from++) {
    for (let slot = start[from]; slot < start[from + 1]; slot++) {
      const flow = flows[slot];
      if (lastIngressTo[egress[flow]] === from) refuse(flow, "is given twice");
      if (egress[flow] === from) refuse(flow, "starts where it ends");
      if (!(rateMbps[flow] >= 0 && rateMbps[flow] < Infinity)) refuse(flow, `has the rate ${rateMbps[flow]}`);
      lastIngressTo[egress[flow]] = from;
    }
    for (const to of switches[from].edges.length > 0 ? edgeSwitches : []) {
      if (to === from || lastIngressTo[to] === from) continue;
      added.ingress.push(from);
      added.egress.push(to);
    }
  }
  for (let flow = 0; pins && flow < ingress.length; flow++) {
    const fault = isPinned(pins, flow) && faultInPins(pins, flow, ingress[flow], egress[flow], graph);
    if (fault) refuse(flow, fault);
  }
  if (added.ingress.length === 0) return demands;

  const count = ingress.length + added.ingress.length;
  const complete = {
    ingress: sharedInts(count),
    egress: sharedInts(count),
    rateMbps: sharedFloats(count),
    pins: pins && { ...pins, tunnelStart: sharedInts(count + 1).fill(pins.tunnelId.length) },
  };
  if (pins) complete.pins?.tunnelStart.set(pins.tunnelStart);
  complete.rateMbps.set(rateMbps);
  for (const end of ["ingress", "egress"] as const) {
    complete[end].set(demands[end]);
    complete[end].set(added[end], ingress.length);
  }
  return complete;
}

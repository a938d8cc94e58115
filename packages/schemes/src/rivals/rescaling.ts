import {
  listIn,
  roomForTunnels,
  TunnelWriter,
  unpackFlows,
  type Down,
  type FlowTable,
  type PlanOptions,
} from "@sentinel/model";
import type { Demand, Flow, Network, Reweight } from "@sentinel/proto";
import {
  ANY_WEIGHT,
  packDemands,
  pinsOf,
  routeBaseline,
  settingsFrom,
  unpackDemands,
  type DemandTable,
} from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import type { Repair } from "../repair.ts";
import { protectionWith, type Installable, type Instance } from "../scheme.ts";
import { DisjointPaths } from "./disjoint-paths.ts";

/** Few networks have more than so many times the tunnels, or their hops, once all disjoint ones are added. */
const LIKELY_GROWTH = 8;
/** Without a limit, a flow gets the tunnels that its baseline needs, and unweighted ones only up to this many in all. */
const USUAL_TUNNELS = 15;

/**
 * Pins each flow to tunnels on which rescaling can do its best: the disjoint ones that give the lowest baseline peak,
 * and as many more as fit beside them. Tunnels that are pinned already stay as they are.
 */
function pinDisjointTunnels(network: Network, demands: DemandTable, options: PlanOptions): DemandTable {
  const { maxTunnels = USUAL_TUNNELS } = options;
  const { metric } = settingsFrom(options);
  const { flows } = routeBaseline(network, demands, { ...options, disjointTunnels: true });
  const { tunnelStart, linkStart, links } = flows;
  const paths = new DisjointPaths(network, metric);
  const flowCount = flows.flowRate.length;
  // Room that is never written takes no memory, and to grow is to copy.
  const pins = new TunnelWriter(roomForTunnels(flowCount, LIKELY_GROWTH * flowCount, LIKELY_GROWTH * links.length));
  for (let flow = 0; flow < flowCount; flow++) {
    if (flows.flowPinned[flow] === 1) {
      for (const pin of pinsOf(demands.pins, flow))
        pins.addTunnel(0, pin.weight ?? ANY_WEIGHT, pin.links, 0, pin.links.length);
    } else if (tunnelStart[flow + 1] > tunnelStart[flow]) {
      const own: number[][] = [];
      for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
        own.push(listIn(links, linkStart[tunnel], linkStart[tunnel + 1]));
      for (const path of paths.extend(own, maxTunnels)) pins.addTunnel(0, ANY_WEIGHT, path, 0, path.length);
    }
    pins.endFlow();
  }
  return { ingress: flows.flowIngress, egress: flows.flowEgress, rateMbps: flows.flowRate, pins: pins.written() };
}

export function withDisjointTunnels({ network, demands }: Instance, options: PlanOptions): Demand[] {
  return unpackDemands(network, pinDisjointTunnels(network, packDemands(network, demands), options));
}

/** On those tunnels, with the weights that minimise the peak. */
export function disjointTable(network: Network, demands: DemandTable, options: PlanOptions): FlowTable {
  return routeBaseline(network, pinDisjointTunnels(network, demands, options), options).flows;
}

export function disjointFlows({ network, demands }: Instance, options: PlanOptions): Flow[] {
  return unpackFlows(network, disjointTable(network, packDemands(network, demands), options));
}

/**
 * A flow's weights, renormalised over the tunnels that survive. Undefined if none does. Where only tunnels of no weight
 * survive, it would be unfair to call the traffic lost, so they share it by the capacity of their narrowest link.
 * The flow's tunnels are those from `first` up to, but without, `end`.
 */
export function rescaled(
  first: number,
  end: number,
  survives: (tunnel: number) => boolean,
  weightOf: (tunnel: number) => number,
  widthOf: (tunnel: number) => number,
): number[] | undefined {
  const shares: number[] = [];
  let total = 0;
  for (let tunnel = first; tunnel < end; tunnel++) {
    const weight = weightOf(tunnel);
    total += shares[tunnel - first] = weight > 0 && survives(tunnel) ? weight : 0;
  }
  if (total === 0)
    for (let tunnel = first; tunnel < end; tunnel++)
      total += shares[tunnel - first] = survives(tunnel) ? widthOf(tunnel) : 0;
  if (total === 0) return undefined;
  for (let ordinal = 0; ordinal < shares.length; ordinal++) shares[ordinal] /= total;
  return shares;
}

/** No backups. Each affected ingress rescales its weights. */
export function rescalingOver(evaluator: Evaluator): Installable {
  const { capacityMbps } = evaluator.graph;
  const reweightsFor = (down: Down): Reweight[] =>
    evaluator.affectedBy(down).flatMap((flow) => {
      const { tunnels } = evaluator.flows[flow];
      const weights = rescaled(
        0,
        tunnels.length,
        (ordinal) => !tunnels[ordinal].links.some((link) => down.links.includes(link)),
        (ordinal) => tunnels[ordinal].weight,
        (ordinal) => Math.min(...tunnels[ordinal].links.map((link) => capacityMbps[link])),
      );
      return weights ? { flow, weights } : [];
    });
  const repairFor = (circuit: Down): Repair => ({ backups: [], reweights: reweightsFor(circuit) });
  return protectionWith(evaluator, repairFor, reweightsFor);
}

export function rescaling(instance: Instance, options: PlanOptions): Installable {
  return rescalingOver(new Evaluator(instance.network, disjointFlows(instance, options)));
}

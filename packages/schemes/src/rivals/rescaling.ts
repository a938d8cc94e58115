import { listIn, unpackFlows, type Down, type FlowTable, type PlanOptions } from "@sentinel/model";
import type { Demand, Flow, Network, PinnedTunnel, Reweight } from "@sentinel/proto";
import { packDemands, routeBaseline, settingsFrom, unpackDemands, type DemandTable } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import type { Repair } from "../repair.ts";
import { protectionWith, type Installable, type Instance } from "../scheme.ts";
import { DisjointPaths } from "./disjoint-paths.ts";

/**
 * Pins each flow to tunnels on which rescaling can do its best: the disjoint ones that give the lowest baseline peak,
 * and as many more as fit beside them. Tunnels that are pinned already stay as they are.
 */
function pinDisjointTunnels(network: Network, demands: DemandTable, options: PlanOptions): DemandTable {
  const { maxTunnels, metric } = settingsFrom(options);
  const { flows } = routeBaseline(network, demands, { ...options, disjointTunnels: true });
  const { tunnelStart, linkStart, links } = flows;
  const paths = new DisjointPaths(network, metric);
  const pinnedTunnels = new Map<number, readonly PinnedTunnel[]>();
  for (let flow = 0; flow < flows.flowRate.length; flow++) {
    const own: number[][] = [];
    for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++)
      own.push(listIn(links, linkStart[tunnel], linkStart[tunnel + 1]));
    if (own.length === 0) continue;
    pinnedTunnels.set(
      flow,
      demands.pinnedTunnels.get(flow) ?? paths.extend(own, maxTunnels).map((path) => ({ links: path })),
    );
  }
  return { ingress: flows.flowIngress, egress: flows.flowEgress, rateMbps: flows.flowRate, pinnedTunnels };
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
 */
export function rescaled(
  tunnelCount: number,
  survives: (ordinal: number) => boolean,
  weightOf: (ordinal: number) => number,
  widthOf: (ordinal: number) => number,
): number[] | undefined {
  const shares = new Array<number>(tunnelCount);
  let total = 0;
  for (let ordinal = 0; ordinal < tunnelCount; ordinal++) {
    const weight = weightOf(ordinal);
    total += shares[ordinal] = weight > 0 && survives(ordinal) ? weight : 0;
  }
  if (total === 0)
    for (let ordinal = 0; ordinal < tunnelCount; ordinal++)
      total += shares[ordinal] = survives(ordinal) ? widthOf(ordinal) : 0;
  if (total === 0) return undefined;
  for (let ordinal = 0; ordinal < tunnelCount; ordinal++) shares[ordinal] /= total;
  return shares;
}

/** No backups. Each affected ingress rescales its weights. */
export function rescalingOver(evaluator: Evaluator): Installable {
  const { capacityMbps } = evaluator.graph;
  const reweightsFor = (down: Down): Reweight[] =>
    evaluator.affectedBy(down).flatMap((flow) => {
      const { tunnels } = evaluator.flows[flow];
      const weights = rescaled(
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

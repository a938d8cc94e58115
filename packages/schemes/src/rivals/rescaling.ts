import { divided, sum, type Down, type PlanOptions } from "@sentinel/model";
import type { Demand, Flow, Reweight } from "@sentinel/proto";
import { planBaseline, settingsFrom } from "@sentinel/te";
import { Evaluator, type Strand } from "../evaluator.ts";
import type { Repair } from "../repair.ts";
import { protectionWith, type Installable, type Instance } from "../scheme.ts";
import { DisjointPaths } from "./disjoint-paths.ts";

/**
 * Pins each flow to tunnels on which rescaling can do its best: the disjoint ones that give the lowest baseline peak,
 * and as many more as fit beside them. Tunnels that are pinned already stay as they are.
 */
export function withDisjointTunnels({ network, demands }: Instance, options: PlanOptions): Demand[] {
  const { maxTunnels, metric } = settingsFrom(options);
  const { flows } = planBaseline(network, demands, { ...options, disjointTunnels: true });
  const paths = new DisjointPaths(network, metric);
  return flows.map(({ ingress, egress, rateMbps, tunnels, pinned }, position) => {
    if (pinned) return demands[position];
    const own = tunnels.map(({ links }) => links);
    const pinnedTunnels = own.length === 0 ? [] : paths.extend(own, maxTunnels).map((links) => ({ links }));
    return { ingress, egress, rateMbps, pinnedTunnels };
  });
}

/** On those tunnels, with the weights that minimise the peak. */
export function disjointFlows(instance: Instance, options: PlanOptions): Flow[] {
  return planBaseline(instance.network, withDisjointTunnels(instance, options), options).flows;
}

/** No backups. Each affected ingress renormalises its weights over the tunnels that survive. */
export function rescalingOver(evaluator: Evaluator): Installable {
  const { capacityMbps } = evaluator.graph;
  const widthOf = (links: readonly number[]): number =>
    links.reduce((least, link) => Math.min(least, capacityMbps[link]), Infinity);
  /** Undefined if no tunnel survives. */
  const rescaled = ({ tunnels }: Flow, down: Down): number[] | undefined => {
    const weights = tunnels.map(({ links, weight }) => (weight > 0 && survives(links, down) ? weight : 0));
    // Where only tunnels of no weight survive, it would be unfair to call the traffic lost. They share it by their width.
    const shares =
      sum(weights) > 0 ? weights : tunnels.map(({ links }) => (survives(links, down) ? widthOf(links) : 0));
    return sum(shares) > 0 ? divided(1, shares) : undefined;
  };
  const reweightsFor = (down: Down): Reweight[] =>
    evaluator.affectedBy(down).flatMap((flow) => {
      const weights = rescaled(evaluator.flows[flow], down);
      return weights ? { flow, weights } : [];
    });
  // With no backups there is nothing to walk: the evaluator ends a strand at a dead link.
  const after = (down: Down): Strand[] => {
    const strands: Strand[] = [];
    for (const position of evaluator.affectedBy(down)) {
      const flow = evaluator.flows[position];
      const weights = rescaled(flow, down) ?? flow.tunnels.map(({ weight }) => weight);
      for (let tunnel = 0; tunnel < weights.length; tunnel++)
        if (weights[tunnel] > 0)
          strands.push({
            flow: position,
            links: flow.tunnels[tunnel].links,
            rateMbps: flow.rateMbps * weights[tunnel],
          });
    }
    return strands;
  };
  const repairFor = (circuit: Down): Repair => ({ backups: [], reweights: reweightsFor(circuit) });
  return Object.assign(protectionWith(evaluator, repairFor, reweightsFor), { after });
}

function survives(links: readonly number[], down: Down): boolean {
  for (const link of links) if (down.links.includes(link)) return false;
  return true;
}

export function rescaling(instance: Instance, options: PlanOptions): Installable {
  return rescalingOver(new Evaluator(instance.network, disjointFlows(instance, options)));
}

import { divided, sum, type Down, type PlanOptions } from "@sentinel/model";
import type { Demand, Flow, Reweight } from "@sentinel/proto";
import { planBaseline, settingsFrom } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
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
  const widthOf = (links: readonly number[]): number =>
    Math.min(...links.map((link) => evaluator.graph.capacityMbps[link]));
  const rescaled = (flow: number, down: Down): Reweight[] => {
    const { tunnels } = evaluator.flows[flow];
    const survives = tunnels.map(({ links }) => +links.every((link) => !down.links.includes(link)));
    const weights = tunnels.map(({ weight }, ordinal) => weight * survives[ordinal]);
    // Where only tunnels of no weight survive, it would be unfair to call the traffic lost. They share it by their width.
    const shares = sum(weights) > 0 ? weights : tunnels.map(({ links }, ordinal) => widthOf(links) * survives[ordinal]);
    return sum(shares) > 0 ? [{ flow, weights: divided(1, shares) }] : [];
  };
  const reweightsFor = (down: Down): Reweight[] => evaluator.affectedBy(down).flatMap((flow) => rescaled(flow, down));
  return protectionWith(evaluator, (circuit) => ({ backups: [], reweights: reweightsFor(circuit) }), reweightsFor);
}

export function rescaling(instance: Instance, options: PlanOptions): Installable {
  return rescalingOver(new Evaluator(instance.network, disjointFlows(instance, options)));
}

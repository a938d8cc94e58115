import type { Demand, Flow, Reweight, WholePlan } from "@sentinel/proto";
import { planBaseline, settingsFrom, type Circuit, type PlanOptions } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import { planOf } from "../repair.ts";
import { protectionBy, type Instance, type Installable } from "../scheme.ts";
import { divided } from "../sums.ts";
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
export function rescalingPlan(evaluator: Evaluator): WholePlan {
  const rescaled = (flow: number, circuit: Circuit): Reweight[] => {
    const { tunnels } = evaluator.flows[flow];
    const survives = tunnels.map(({ links }) => +links.every((link) => !circuit.links.includes(link)));
    const weights = tunnels.map(({ weight }, ordinal) => weight * survives[ordinal]);
    // Where only tunnels of no weight survive, they share alike. To call that traffic lost would be unfair.
    const shares = [weights, survives].find((each) => each.some((share) => share > 0));
    return shares ? [{ flow, weights: divided(1, shares) }] : [];
  };
  return planOf(evaluator, (circuit) => ({
    backups: [],
    reweights: evaluator.affectedBy(circuit).flatMap((flow) => rescaled(flow, circuit)),
  }));
}

export function rescaling(instance: Instance, options: PlanOptions): Installable {
  return protectionBy(rescalingPlan(new Evaluator(instance.network, disjointFlows(instance, options))));
}

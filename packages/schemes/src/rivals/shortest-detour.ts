import type { PlanOptions } from "@sentinel/model";
import { Graph, planBaseline } from "@sentinel/te";
import { Evaluator } from "../evaluator.ts";
import { protectionWith, type Installable, type Instance } from "../scheme.ts";
import { repairFrom, teBtOf, type Decision, type TeBt } from "../solvers/te-bt.ts";

/** Every victim takes its shortest backup, at the baseline's weights. */
export function shortestBackups({ flows }: TeBt): Decision[] {
  return flows.map(({ demandMbps, tunnels }) => ({
    rates: tunnels.map(({ weight }) => demandMbps * weight),
    backups: tunnels.map(({ backups }) => backups.at(0)),
  }));
}

/** Local repair that is blind to load, as in IP fast reroute, on Sentinel's baseline. */
export function shortestDetour({ network, demands }: Instance, options: PlanOptions): Installable {
  const evaluator = new Evaluator(network, planBaseline(network, demands, options).flows);
  const graph = new Graph(network, options.metric);
  return protectionWith(evaluator, (circuit) => {
    const problem = teBtOf(evaluator, graph, circuit, { ...options, candidates: 1 });
    return repairFrom(problem, shortestBackups(problem));
  });
}

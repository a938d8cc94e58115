// From backups and new weights to the traffic that they carry, and to the figures that a plan states for them.
import { circuitsOf, Walk, type Circuit, type Down } from "@sentinel/model";
import { planVersionFor, type Backup, type Failure, type WholeFailure, type WholePlan } from "@sentinel/proto";
import type { Evaluator, Strand } from "./evaluator.ts";

export type Repair = Pick<Failure, "backups" | "reweights">;

/** The traffic of the affected flows. Leave out the reweights for the transient state. */
export function strandsOf(evaluator: Evaluator, circuit: Circuit, { backups, reweights }: Repair): Strand[] {
  return strandsIn(evaluator, circuit, new Walk([{ links: circuit.links, backups }], { reweights }));
}

/** The traffic of the affected and the changed flows in one state of the network. */
export function strandsIn(evaluator: Evaluator, down: Down, walk: Walk): Strand[] {
  const strands: Strand[] = [];
  const [affected, changed] = [evaluator.affectedBy(down), walk.changedFlows];
  for (const position of changed.length === 0 ? affected : new Set([...affected, ...changed])) {
    const flow = evaluator.flows[position];
    for (const { links, weight } of walk.routesOf(flow, position))
      strands.push({ flow: position, links, rateMbps: flow.rateMbps * weight });
  }
  return strands;
}

/** All of a tunnel that the circuit does not break. */
export function upToBreak(links: readonly number[], circuit: Circuit): readonly number[] {
  const hop = links.findIndex((link) => circuit.links.includes(link));
  return hop < 0 ? links : links.slice(0, hop);
}

/** Lists each path once, with all the tunnels that continue on it. */
export function pooledBackups(victims: Iterable<readonly [tunnelId: number, backup: readonly number[]]>): Backup[] {
  const byPath = new Map<string, Backup>();
  for (const [id, links] of victims) {
    const backup = byPath.get(links.join()) ?? { links: [...links], tunnelIds: [] };
    byPath.set(links.join(), backup);
    backup.tunnelIds.push(id);
  }
  return [...byPath.values()];
}

export function failureOf(evaluator: Evaluator, circuit: Circuit, repair: Repair, lowerBound = 0): WholeFailure {
  const figuresAt = (reweights: Repair["reweights"]): WholeFailure["transient"] => {
    const strands = strandsOf(evaluator, circuit, { backups: repair.backups, reweights });
    const { maxUtilization, lostMbps, peakLink } = evaluator.judge(circuit, strands);
    return { maxUtilization, lostMbps, peakLink };
  };
  const transient = figuresAt([]);
  const settled = repair.reweights.length > 0 ? figuresAt(repair.reweights) : transient;
  return {
    name: circuit.name,
    links: [...circuit.links],
    backups: repair.backups,
    reweights: repair.reweights,
    transient,
    settled: { ...settled, lowerBound: Math.min(lowerBound, settled.maxUtilization) },
  };
}

/** The plan of a scheme that proves nothing: its bounds are 0, and it promises nothing about risks. */
export function planOf(evaluator: Evaluator, repairFor: (circuit: Circuit) => Repair): WholePlan {
  const { flows } = evaluator;
  const network = { ...evaluator.network, protection: undefined };
  const { maxUtilization, peakLink } = evaluator.baseline();
  return {
    formatVersion: planVersionFor(network),
    network,
    flows: [...flows],
    baseline: { maxUtilization, lowerBound: 0, peakLink },
    failures: circuitsOf(network).map((circuit) => failureOf(evaluator, circuit, repairFor(circuit))),
  };
}

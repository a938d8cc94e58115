// From backups and new weights to the traffic that they carry, and to the figures that a plan states for them.
import { PLAN_FORMAT_VERSION, type Backup, type Failure, type WholeFailure, type WholePlan } from "@sentinel/proto";
import { circuitsOf, type Circuit } from "@sentinel/te";
import type { Evaluator, Strand } from "./evaluator.ts";

export type Repair = Pick<Failure, "backups" | "reweights">;

/** The traffic of the affected flows. Leave out the reweights for the transient state. */
export function strandsOf(evaluator: Evaluator, circuit: Circuit, { backups, reweights }: Repair): Strand[] {
  const backupOf = new Map(backups.flatMap(({ links, tunnelIds }) => tunnelIds.map((id) => [id, links])));
  const newWeights = new Map(reweights.map(({ flow, weights }) => [flow, weights]));
  const strands: Strand[] = [];
  for (const flow of evaluator.affectedBy(circuit)) {
    const { rateMbps, tunnels } = evaluator.flows[flow];
    tunnels.forEach(({ id, links, weight }, ordinal) => {
      const share = newWeights.get(flow)?.[ordinal] ?? weight;
      if (share === 0) return;
      const backup = backupOf.get(id);
      const route = backup ? [...upToBreak(links, circuit), ...backup] : links;
      strands.push({ flow, links: route, rateMbps: rateMbps * share });
    });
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

/** The plan of a scheme that proves nothing: its bounds are 0. */
export function planOf(evaluator: Evaluator, repairFor: (circuit: Circuit) => Repair): WholePlan {
  const { network, flows } = evaluator;
  const { maxUtilization, peakLink } = evaluator.baseline();
  return {
    formatVersion: PLAN_FORMAT_VERSION,
    network,
    flows: [...flows],
    baseline: { maxUtilization, lowerBound: 0, peakLink },
    failures: circuitsOf(network).map((circuit) => failureOf(evaluator, circuit, repairFor(circuit))),
  };
}

// One failure case in the terms of the paper's Table V.
import { divided, type Circuit } from "@sentinel/model";
import type { Graph } from "@sentinel/te";
import type { Evaluator } from "../evaluator.ts";
import { pooledBackups, upToBreak, type Repair } from "../repair.ts";
import { Candidates, type Path } from "./candidates.ts";

/** A member of Q_i. */
export interface CaseTunnel {
  readonly id: number;
  /** In the baseline. */
  readonly weight: number;
  /** Those that it loads: all of them, or up to the break. */
  readonly links: Path;
  /** The switch before the break. Undefined if the tunnel is whole. */
  readonly repairedAt: number | undefined;
  /** P_i. Empty if the tunnel is whole, or if no path is left. */
  readonly backups: readonly Path[];
  /** False if it would lose traffic that another tunnel of the flow can deliver. */
  readonly isUsable: boolean;
}

/** An original flow: one that the failure affects. */
export interface CaseFlow {
  readonly position: number;
  readonly egress: number;
  /** d_i. */
  readonly demandMbps: number;
  readonly tunnels: readonly CaseTunnel[];
}

export interface TeBt {
  readonly circuit: Circuit;
  /** C_l. */
  readonly capacityMbps: Float64Array;
  /** B_l. */
  readonly backgroundMbps: Float64Array;
  readonly flows: readonly CaseFlow[];
}

/** A solution of program (1) for one flow. Both lists are by tunnel. */
export interface Decision {
  /** y, in Mbit/s. */
  readonly rates: readonly number[];
  /** The backup whose z is 1. */
  readonly backups: readonly (Path | undefined)[];
}

export interface CandidateRule {
  /** The size of each P_i. */
  readonly candidates: number;
  readonly backupsAvoidIngress?: boolean;
}

export function teBtOf(evaluator: Evaluator, graph: Graph, circuit: Circuit, rule: CandidateRule): TeBt {
  const candidates = new Candidates(graph, circuit, rule.candidates);
  const affected = evaluator.affectedBy(circuit);
  const flows = affected.map((position): CaseFlow => {
    const flow = evaluator.flows[position];
    const egress = graph.switchNamed(flow.egress);
    const avoided = rule.backupsAvoidIngress ? graph.switchNamed(flow.ingress) : undefined;
    const tunnels = flow.tunnels.map(({ id, weight, links: whole }) => {
      const links = upToBreak(whole, circuit);
      const repairedAt = links === whole ? undefined : graph.from[whole[links.length]];
      const backups = repairedAt === undefined ? [] : candidates.between(repairedAt, egress, avoided);
      return { id, weight, links, repairedAt, backups, isUsable: links === whole || backups.length > 0 };
    });
    const isDoomed = tunnels.every(({ isUsable }) => !isUsable);
    return {
      position,
      egress,
      demandMbps: flow.rateMbps,
      tunnels: isDoomed ? tunnels.map((tunnel) => ({ ...tunnel, isUsable: true })) : tunnels,
    };
  });
  return { circuit, capacityMbps: graph.capacityMbps, backgroundMbps: evaluator.loadWithout(affected), flows };
}

/** Weights that differ by less than this are the same. */
const SAME_WEIGHT = 1e-9;

export function repairFrom({ flows }: TeBt, decisions: readonly Decision[]): Repair {
  const victims: [number, Path][] = [];
  const reweights: Repair["reweights"] = [];
  flows.forEach(({ position, tunnels }, i) => {
    const { rates, backups } = decisions[i];
    const before = tunnels.map(({ weight }) => weight);
    const chosen = rates.some((rate) => rate > 0) ? divided(1, rates) : before;
    const isChanged = chosen.some((weight, q) => Math.abs(weight - before[q]) > SAME_WEIGHT);
    if (isChanged) reweights.push({ flow: position, weights: chosen });
    backups.forEach((backup, q) => {
      if (backup && (before[q] > 0 || (isChanged && chosen[q] > 0))) victims.push([tunnels[q].id, backup]);
    });
  });
  return { backups: pooledBackups(victims), reweights };
}

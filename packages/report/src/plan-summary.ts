import {
  backupCount,
  circuitNamesOf,
  judgePlan,
  largest,
  mean,
  packPlan,
  peakLinkLabel,
  Reachability,
  risksOf,
  sum,
} from "@sentinel/model";
import type { JudgedCase, PackedPlan } from "@sentinel/model";
import type { Network, Verdict, WholeFailure, WholePlan, WholeVerdict } from "@sentinel/proto";
import { findBridges } from "@sentinel/te";
import { sizeOf, type NetworkSize } from "./network-size.ts";

/** Its verdict is that of the settled state. */
export interface FailureSummary extends Verdict {
  readonly name: string;
  readonly transientUtilization: number;
  readonly settledUtilization: number;
  readonly lowerBound: number;
  /** Undefined in a plan of an earlier release. */
  readonly anyPathBound: number | undefined;
  /** The fullest link in the settled state. */
  readonly peakLink: string | undefined;
  readonly lostMbps: number;
}

export interface RiskSummary extends FailureSummary {
  readonly circuits: number;
  /** Traffic with a path that the switches alone lose. Only one-way links can make it more than 0. */
  readonly transientAvoidableMbps: number;
  /** The switches that it parts from the rest, other than its own. */
  readonly cutOff: string[];
}

export interface PlanSummary extends NetworkSize {
  readonly safe: boolean;
  readonly verdict: WholeVerdict;
  readonly tunnels: number;
  readonly spareTunnels: number;
  readonly backups: number;
  readonly baseline: { maxUtilization: number; lowerBound: number; gap: number; peakLink: string | undefined };
  /** How far the settled peaks are above their bounds over the plan's tunnels, as a share. */
  readonly gap: { mean: number; worst: number };
  /** The same for their bounds over any paths. Undefined for a plan of an earlier release. */
  readonly anyPathGap: { mean: number; worst: number } | undefined;
  /** From the exact solver: how many cases are proven the best over their candidates, and the widest gap left. */
  readonly mip?: { proven: number; worstGap: number };
  /** Worst first. */
  readonly failures: FailureSummary[];
  readonly protectsSwitches: boolean;
  /** Worst first. */
  readonly risks: RiskSummary[];
  readonly riskGap: { mean: number; worst: number };
  readonly deeperBackups: number;
  /** The bridges, those that lose most first. */
  readonly unprotected: { circuit: string; cutOff: string[]; lostMbps: number }[];
  /** Flows with no path even when nothing has failed, largest first. */
  readonly unroutable: { ingress: string; egress: string; rateMbps: number }[];
}

export const gapOf = ({ maxUtilization, lowerBound }: { maxUtilization: number; lowerBound: number }): number =>
  maxUtilization === lowerBound ? 0 : maxUtilization / lowerBound - 1;

type Case = Omit<WholeFailure, "backups" | "reweights">;

export function gapsOf(cases: readonly Case[]): PlanSummary["gap"] {
  const gaps = cases.map(({ settled }) => gapOf(settled));
  return { mean: mean(gaps), worst: largest(gaps) };
}

export const anyPathGapOf = ({ settled: { maxUtilization, anyPathBound } }: Case): number | undefined =>
  anyPathBound === undefined ? undefined : gapOf({ maxUtilization, lowerBound: anyPathBound });

export function anyPathGapsOf(cases: readonly Case[]): PlanSummary["anyPathGap"] {
  const gaps = cases.flatMap((each) => anyPathGapOf(each) ?? []);
  return gaps.length === cases.length ? { mean: mean(gaps), worst: largest(gaps) } : undefined;
}

function summariseFailure({ links }: Network, { name, verdict, served }: JudgedCase): FailureSummary {
  const { transient, settled } = served;
  return {
    name,
    transientUtilization: transient.maxUtilization,
    settledUtilization: settled.maxUtilization,
    lowerBound: settled.lowerBound,
    anyPathBound: settled.anyPathBound,
    peakLink: peakLinkLabel(links, settled.peakLink),
    lostMbps: verdict.cutOffMbps + verdict.avoidableMbps,
    ...verdict,
  };
}

function summariseRisks(network: Network, risks: readonly JudgedCase[]): RiskSummary[] {
  if (risks.length === 0) return [];
  const reachability = new Reachability(network);
  const ownSwitches = new Map(risksOf(network).map(({ name, switches }) => [name, switches]));
  return risks.map((risk) => ({
    ...summariseFailure(network, risk),
    circuits: circuitNamesOf(network, risk.served).length,
    transientAvoidableMbps: risk.served.transient.avoidableMbps ?? 0,
    cutOff: reachability.cutOffBy(risk.served.links).filter((name) => !ownSwitches.get(risk.name)?.includes(name)),
  }));
}

function unroutableOf({ network: { switches }, flows }: PackedPlan): PlanSummary["unroutable"] {
  const { flowIngress, flowEgress, flowRate, tunnelStart } = flows;
  const unroutable = [];
  for (let flow = 0; flow < flowRate.length; flow++)
    if (tunnelStart[flow + 1] === tunnelStart[flow] && flowRate[flow] > 0)
      unroutable.push({
        ingress: switches[flowIngress[flow]].name,
        egress: switches[flowEgress[flow]].name,
        rateMbps: flowRate[flow],
      });
  return unroutable.sort((a, b) => b.rateMbps - a.rateMbps);
}

export const summarisePlan = (plan: WholePlan): PlanSummary => summarisePacked(packPlan(plan));

export function summarisePacked(plan: PackedPlan, { verdict, cases } = judgePlan(plan)): PlanSummary {
  const { network, flows, baseline, failures } = plan;
  const lostBy = new Map(failures.map(({ name, settled }) => [name, settled.lostMbps]));
  const mipGaps = failures.flatMap(({ settled }) => settled.mipGap ?? []);
  const { tunnelWeight } = flows;
  let spareTunnels = 0;
  for (let tunnel = 0; tunnel < tunnelWeight.length; tunnel++) if (tunnelWeight[tunnel] === 0) spareTunnels++;

  return {
    safe: verdict.safe,
    verdict,
    ...sizeOf(network, flows.flowRate),
    tunnels: tunnelWeight.length,
    spareTunnels,
    backups: sum(failures.map(backupCount)),
    baseline: { ...baseline, gap: gapOf(baseline), peakLink: peakLinkLabel(network.links, baseline.peakLink) },
    gap: gapsOf(failures),
    anyPathGap: anyPathGapsOf(failures),
    ...(mipGaps.length > 0 && {
      mip: { proven: mipGaps.filter((gap) => gap === 0).length, worstGap: largest(mipGaps) },
    }),
    failures: cases.filter(({ isRisk }) => !isRisk).map((each) => summariseFailure(network, each)),
    protectsSwitches: network.protection?.switches ?? false,
    risks: summariseRisks(
      network,
      cases.filter(({ isRisk }) => isRisk),
    ),
    riskGap: gapsOf(plan.risks?.cases ?? []),
    deeperBackups: plan.risks?.backups.length ?? 0,
    unprotected: findBridges(network)
      .map((bridge) => ({ ...bridge, lostMbps: lostBy.get(bridge.circuit) ?? 0 }))
      .sort((a, b) => b.lostMbps - a.lostMbps),
    unroutable: unroutableOf(plan),
  };
}

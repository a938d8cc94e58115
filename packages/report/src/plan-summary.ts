import { largest, mean, peakLinkLabel } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { findBridges } from "@sentinel/te";
import { networkSize, type NetworkSize } from "./network-size.ts";

export interface FailureSummary {
  readonly name: string;
  readonly transientUtilization: number;
  readonly settledUtilization: number;
  readonly lowerBound: number;
  /** The fullest link in the settled state. */
  readonly peakLink: string | undefined;
  readonly lostMbps: number;
}

export interface PlanSummary extends NetworkSize {
  readonly tunnels: number;
  readonly spareTunnels: number;
  readonly backups: number;
  readonly baseline: { maxUtilization: number; lowerBound: number; gap: number; peakLink: string | undefined };
  /** How far the settled peaks are above their bounds, as a share. */
  readonly gap: { mean: number; worst: number };
  /** From the exact solver: how many cases are proven the best over their candidates, and the widest gap left. */
  readonly mip?: { proven: number; worstGap: number };
  /** Worst first. */
  readonly failures: FailureSummary[];
  /** The bridges, those that lose most first. */
  readonly unprotected: { circuit: string; cutOff: string[]; lostMbps: number }[];
  /** Flows with no path even when nothing has failed, largest first. */
  readonly unroutable: { ingress: string; egress: string; rateMbps: number }[];
}

export const gapOf = ({ maxUtilization, lowerBound }: { maxUtilization: number; lowerBound: number }): number =>
  maxUtilization === lowerBound ? 0 : maxUtilization / lowerBound - 1;

export function summarisePlan(plan: WholePlan): PlanSummary {
  const { network, flows, baseline, failures } = plan;
  const gaps = failures.map(({ settled }) => gapOf(settled));
  const lostBy = new Map(failures.map(({ name, settled }) => [name, settled.lostMbps]));
  const mipGaps = failures.flatMap(({ settled }) => settled.mipGap ?? []);
  let tunnels = 0;
  let spareTunnels = 0;
  for (const flow of flows)
    for (const { weight } of flow.tunnels) {
      tunnels++;
      if (weight === 0) spareTunnels++;
    }

  return {
    ...networkSize(network, flows),
    tunnels,
    spareTunnels,
    backups: failures.reduce((sum, { backups }) => sum + backups.length, 0),
    baseline: { ...baseline, gap: gapOf(baseline), peakLink: peakLinkLabel(network.links, baseline.peakLink) },
    gap: {
      mean: mean(gaps),
      worst: largest(gaps),
    },
    ...(mipGaps.length > 0 && {
      mip: { proven: mipGaps.filter((gap) => gap === 0).length, worstGap: largest(mipGaps) },
    }),
    failures: failures
      .map(({ name, transient, settled }) => ({
        name,
        transientUtilization: transient.maxUtilization,
        settledUtilization: settled.maxUtilization,
        lowerBound: settled.lowerBound,
        peakLink: peakLinkLabel(network.links, settled.peakLink),
        lostMbps: settled.lostMbps,
      }))
      .sort((a, b) => b.settledUtilization - a.settledUtilization),
    unprotected: findBridges(network)
      .map((bridge) => ({ ...bridge, lostMbps: lostBy.get(bridge.circuit) ?? 0 }))
      .sort((a, b) => b.lostMbps - a.lostMbps),
    unroutable: flows
      .filter((flow) => flow.tunnels.length === 0 && flow.rateMbps > 0)
      .map(({ ingress, egress, rateMbps }) => ({ ingress, egress, rateMbps }))
      .sort((a, b) => b.rateMbps - a.rateMbps),
  };
}

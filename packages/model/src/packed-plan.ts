import type { Backup, Baseline, Network, WholeFailure, WholePlan } from "@sentinel/proto";
import { listIn, packFlows, unpackFlows, type FlowTable } from "./flow-table.ts";
import { packReweights, unpackReweights, type PackedReweights } from "./packed-moves.ts";

/** How many backups there are, and then for each: the number of links, the links, the number of tunnels, their ids. */
export type PackedBackups = Uint32Array;

export interface PackedFailure extends Omit<WholeFailure, "backups" | "reweights"> {
  readonly backups: PackedBackups;
  readonly reweights: PackedReweights;
}

/** A `RoutedNetwork` whose flows are a table. */
export interface PackedBaseline {
  readonly network: Network;
  readonly flows: FlowTable;
  readonly baseline: Baseline;
}

/** A plan with its bulk, the flows, backups and new weights, in flat arrays. */
export interface PackedPlan extends Omit<WholePlan, "flows" | "failures"> {
  readonly flows: FlowTable;
  readonly failures: readonly PackedFailure[];
}

export const backupCount = ({ backups }: PackedFailure): number => backups[0];

export function packBackups(backups: readonly Backup[]): PackedBackups {
  const size = backups.reduce((sum, { links, tunnelIds }) => sum + 2 + links.length + tunnelIds.length, 1);
  const packed = new Uint32Array(size);
  let at = 0;
  const write = (list: readonly number[]): void => {
    packed[at++] = list.length;
    for (const item of list) packed[at++] = item;
  };
  packed[at++] = backups.length;
  for (const { links, tunnelIds } of backups) {
    write(links);
    write(tunnelIds);
  }
  return packed;
}

export const packFailure = (failure: WholeFailure): PackedFailure => ({
  ...failure,
  backups: packBackups(failure.backups),
  reweights: packReweights(failure.reweights),
});

export function unpackBackups(packed: PackedBackups): Backup[] {
  const backups = new Array<Backup>(packed[0]);
  for (let backup = 0, at = 1; backup < backups.length; backup++) {
    const ids = at + 1 + packed[at];
    const end = ids + 1 + packed[ids];
    backups[backup] = { links: listIn(packed, at + 1, ids), tunnelIds: listIn(packed, ids + 1, end) };
    at = end;
  }
  return backups;
}

export const unpackFailure = (failure: PackedFailure): WholeFailure => ({
  ...failure,
  backups: unpackBackups(failure.backups),
  reweights: unpackReweights(failure.reweights),
});

export const packPlan = (plan: WholePlan): PackedPlan => ({
  ...plan,
  flows: packFlows(plan.network, plan.flows),
  failures: plan.failures.map(packFailure),
});

export const unpackPlan = (plan: PackedPlan): WholePlan => ({
  ...plan,
  flows: unpackFlows(plan.network, plan.flows),
  failures: plan.failures.map(unpackFailure),
});

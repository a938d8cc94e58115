import { SentinelError } from "@sentinel/proto";
import type { Metric } from "./graph.ts";

export interface PlanOptions {
  /** The most tunnels that a flow gets, spares included. Default 15. Pinned tunnels are exempt. */
  readonly maxTunnels?: number;
  /** What makes tunnels and backups short. Default "hops". */
  readonly metric?: Metric;
  /** No two tunnels of a flow share a circuit, as in the paper. Default false. Pinned tunnels are exempt. */
  readonly disjointTunnels?: boolean;
  /** A backup keeps off its flow's ingress, as in the paper, unless no other path is left. Default false. */
  readonly backupsAvoidIngress?: boolean;
  /** Add spare tunnels, and split very large ones, where that helps a failure case. Default true. */
  readonly extraTunnels?: boolean;
}

export type Settings = Required<PlanOptions>;

export function settingsFrom(options: PlanOptions): Settings {
  const {
    maxTunnels = 15,
    metric = "hops",
    disjointTunnels = false,
    backupsAvoidIngress = false,
    extraTunnels = true,
  } = options;
  if (!Number.isInteger(maxTunnels) || maxTunnels < 1)
    throw new SentinelError("invalid-argument", `maxTunnels must be a whole number above 0, not ${maxTunnels}`);
  return { maxTunnels, metric, disjointTunnels, backupsAvoidIngress, extraTunnels };
}

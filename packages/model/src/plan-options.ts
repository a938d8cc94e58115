import type { PlanningOptions } from "@sentinel/proto";

/** What makes a path short. */
export type Metric = "hops" | "delay";

export interface PlanOptions {
  /** The most tunnels that a flow gets, spares included. Default: as many as its peak needs. Pinned ones are exempt. */
  readonly maxTunnels?: number;
  /** What makes tunnels and backups short. Default "hops". */
  readonly metric?: Metric;
  /** No two tunnels of a flow share a circuit, as in the paper. Default false. Pinned tunnels are exempt. */
  readonly disjointTunnels?: boolean;
  /** A backup keeps off its flow's ingress, as in the paper, unless no other path is left. Default false. */
  readonly backupsAvoidIngress?: boolean;
  /** Add spare tunnels, and split very large ones, where that helps a failure case. Default true. */
  readonly extraTunnels?: boolean;
  /** Flows that a failure does not break may take new weights too, as few as will do. Default false. */
  readonly moveUnaffected?: boolean;
}

/** As a request or a plan holds them. */
export function planningOptionsFrom(options: PlanOptions): PlanningOptions {
  const { maxTunnels = 0, metric, disjointTunnels = false, backupsAvoidIngress = false, extraTunnels = true } = options;
  return {
    maxTunnels,
    metric: metric === "delay" ? "METRIC_DELAY" : "METRIC_UNSPECIFIED",
    disjointTunnels,
    backupsAvoidIngress,
    noExtraTunnels: !extraTunnels,
    moveUnaffected: options.moveUnaffected ? true : undefined,
  };
}

export function planOptionsFrom(options: PlanningOptions | undefined): PlanOptions {
  return {
    maxTunnels: options?.maxTunnels === 0 ? undefined : options?.maxTunnels,
    metric: options?.metric === "METRIC_DELAY" ? "delay" : "hops",
    disjointTunnels: options?.disjointTunnels ?? false,
    backupsAvoidIngress: options?.backupsAvoidIngress ?? false,
    extraTunnels: !options?.noExtraTunnels,
    moveUnaffected: options?.moveUnaffected ?? false,
  };
}

/** Only the options of a plan, and of those only the ones that are not at their defaults. */
export function optionsThatDiffer(options: PlanOptions): PlanOptions {
  const defaults = new Map(Object.entries(planOptionsFrom(undefined)));
  const all = Object.entries(planOptionsFrom(planningOptionsFrom(options)));
  return Object.fromEntries(all.filter(([key, value]) => value !== defaults.get(key)));
}

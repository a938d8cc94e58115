/** What makes a path short. */
export type Metric = "hops" | "delay";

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
  /** Flows that a failure does not break may take new weights too, as few as will do. Default false. */
  readonly moveUnaffected?: boolean;
}

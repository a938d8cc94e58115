import { SentinelError } from "@sentinel/proto";
import type { ClusterClient } from "@sentinel/runtime/client";

export async function connect(): Promise<ClusterClient> {
  // Loaded on demand, so that the other commands need not wait for gRPC.
  const { ClusterClient } = await import("@sentinel/runtime/client");
  return new ClusterClient();
}

export async function withCluster<Result>(work: (cluster: ClusterClient) => Promise<Result>): Promise<Result> {
  const cluster = await connect();
  try {
    return await work(cluster);
  } catch (error) {
    if (!(error instanceof SentinelError) || error.code !== "unavailable" || process.env.SENTINEL_TOPOLOGY_ADDRESS)
      throw error;
    throw new SentinelError(
      "unavailable",
      `no cluster answers; set the variables that "sentinel up" writes (${error.message})`,
    );
  } finally {
    cluster.close();
  }
}

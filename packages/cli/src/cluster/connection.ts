import { randomBytes } from "node:crypto";
import { SentinelError } from "@sentinel/proto";
import type { GetAgentStatusRequest, GetAgentStatusResponse } from "@sentinel/proto/api";
import type { ClusterClient } from "@sentinel/runtime/client";

const STATUS_TIMEOUT_MS = 60_000;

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

/** For a network that is deleted when the command ends. */
export const passingName = (purpose: string): string => `${purpose}-${randomBytes(6).toString("hex")}`;

/** A standby's only if no agent is active. */
export async function activeAgentStatus(
  { switchAgents }: ClusterClient,
  request: Partial<GetAgentStatusRequest>,
): Promise<GetAgentStatusResponse> {
  const asking = switchAgents.map((agent) =>
    agent.getAgentStatus(request, { signal: AbortSignal.timeout(STATUS_TIMEOUT_MS) }),
  );
  const onlyActive = async (answer: (typeof asking)[number]): typeof answer =>
    (await answer).active ? answer : Promise.reject(new Error("standby"));
  return Promise.any(asking.map(onlyActive)).catch(() => Promise.any(asking).catch(() => asking[0]));
}

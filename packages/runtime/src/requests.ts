// For the command and the lab as clients of a cluster. Importing this loads no gRPC.
import { randomBytes } from "node:crypto";
import type { GetAgentStatusRequest, GetAgentStatusResponse } from "@sentinel/proto/api";
import type { ClusterClient } from "./client.ts";

const STATUS_TIMEOUT_MS = 60_000;

/** For a network that is deleted when the command ends. */
export const passingName = (purpose: string): string => `${purpose}-${randomBytes(6).toString("hex")}`;

/** A standby's only if no active agent answers, either directly or through the standby. */
export async function activeAgentStatus(
  { switchAgents }: ClusterClient,
  request: Partial<GetAgentStatusRequest>,
): Promise<GetAgentStatusResponse> {
  const asking = switchAgents.map((agent) =>
    agent.getAgentStatus({ ...request, fromActive: true }, { signal: AbortSignal.timeout(STATUS_TIMEOUT_MS) }),
  );
  const onlyActive = async (answer: (typeof asking)[number]): typeof answer =>
    (await answer).active ? answer : Promise.reject(new Error("standby"));
  return Promise.any(asking.map(onlyActive)).catch(() => Promise.any(asking).catch(() => asking[0]));
}

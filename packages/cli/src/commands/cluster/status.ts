import type { PlanVerdict } from "@sentinel/proto";
import type { ClusterClient } from "@sentinel/runtime/client";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import type { Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { statusText } from "../../output/cluster-text.ts";
import { printResult } from "../../output/text.ts";
import { aboutNetwork, type JsonFlag } from "./subcommand.ts";

/** The agent's answer must not wait long for the planner, or fail with it. */
const PLANNER_TIMEOUT_MS = 2000;

function activeVerdict({ failurePlanner }: ClusterClient, name: string): Promise<PlanVerdict | undefined> {
  return failurePlanner.getPlan({ name }, { signal: AbortSignal.timeout(PLANNER_TIMEOUT_MS) }).then(
    ({ info }) => info?.verdict,
    () => undefined,
  );
}

export function addStatusCommand(program: Command): void {
  aboutNetwork(program, "status", "what a cluster's network is losing, its switches, their plan and recent failovers")
    .option("--flows", "also check which flows get through")
    .option("--loads", "also list each link's measured load beside its planned load")
    .action((name: string, flags: JsonFlag & { flows?: boolean; loads?: boolean }) =>
      withCluster(async (cluster) => {
        const status = await activeAgentStatus(cluster, { name, checkFlows: flags.flows, withLoads: flags.loads });
        if (status.planId === 0) status.planVerdict = await activeVerdict(cluster, name);
        printResult(flags, status, () => statusText(status));
      }),
    );
}

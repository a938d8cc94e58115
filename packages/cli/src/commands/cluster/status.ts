import { activeAgentStatus } from "@sentinel/runtime/requests";
import type { Command } from "commander";
import { withCluster } from "../../cluster/connection.ts";
import { statusText } from "../../output/cluster-text.ts";
import { printResult } from "../../output/text.ts";
import { aboutNetwork, type JsonFlag } from "./subcommand.ts";

export function addStatusCommand(program: Command): void {
  aboutNetwork(program, "status", "a network's switches, the plan on them, and recent failovers, from a cluster")
    .option("--flows", "also check which flows get through")
    .option("--loads", "also list each link's measured load beside its planned load")
    .action((name: string, flags: JsonFlag & { flows?: boolean; loads?: boolean }) =>
      withCluster(async (cluster) => {
        const status = await activeAgentStatus(cluster, { name, checkFlows: flags.flows, withLoads: flags.loads });
        printResult(flags, status, () => statusText(status));
      }),
    );
}

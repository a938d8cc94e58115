import { once } from "node:events";
import { addressText, DASHBOARD_ADDRESS, type Address } from "@sentinel/runtime/address";
import type { Command } from "commander";
import { interruption } from "../../interruption.ts";
import { address } from "../listening.ts";

interface DashboardFlags {
  readonly listen?: Address;
  readonly hosts?: string[];
  readonly rescaling: boolean;
}

const SETTINGS_HELP = `
It finds the cluster by the variables that "sentinel up" writes, and needs only a read token.
Beyond loopback it needs SENTINEL_DASHBOARD_TLS_CERT, SENTINEL_DASHBOARD_TLS_KEY and SENTINEL_DASHBOARD_TOKENS.`;

/** Each flag takes the place of a variable, and so of the file that could stand for that variable. */
function variablesFor({ listen, hosts, rescaling }: DashboardFlags): Record<string, string> {
  const values = {
    LISTEN: listen && addressText(listen),
    HOSTS: hosts?.join(),
    RESCALING: rescaling ? undefined : "false",
  };
  const variables: Record<string, string> = {};
  for (const [name, value] of Object.entries(values))
    if (value !== undefined)
      Object.assign(variables, { [`SENTINEL_DASHBOARD_${name}`]: value, [`SENTINEL_DASHBOARD_${name}_FILE`]: "" });
  return variables;
}

export function addDashboardCommand(program: Command): void {
  program
    .command("dashboard")
    .description("serve a live page of a cluster's networks, until SIGINT or SIGTERM")
    .option(
      "--listen <host:port>",
      `where browsers connect (default: SENTINEL_DASHBOARD_LISTEN, or ${DASHBOARD_ADDRESS})`,
      address,
    )
    .option(
      "--hosts <name...>",
      "the names that it is reached by, beside those of loopback (default: SENTINEL_DASHBOARD_HOSTS)",
    )
    .option("--no-rescaling", "leave rescaling out of the what-ifs, which saves half of their time")
    .addHelpText("after", SETTINGS_HELP)
    .action(async (flags: DashboardFlags) => {
      const stopped = once(interruption("SIGINT", "SIGTERM"), "abort");
      const { startDashboard } = await import("@sentinel/dashboard");
      const dashboard = await startDashboard({ ...process.env, ...variablesFor(flags) }, process.stderr.fd);
      console.log(dashboard.url);
      await stopped;
      await dashboard.close();
    });
}

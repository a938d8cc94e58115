import { once } from "node:events";
import type { Environment, Service, ServiceName } from "@sentinel/runtime";
import { Argument, type Command } from "commander";
import { interruption } from "../../interruption.ts";
import { keepCompiledCode } from "../../start/v8-flags.ts";

type Name = ServiceName | "dashboard";

/** Each is loaded only in the process that runs it. */
const SERVICES: Readonly<Record<Name, () => Promise<(environment: Environment) => Promise<Service>>>> = {
  topology: async () => (await import("@sentinel/topology")).startTopology,
  "baseline-te": async () => (await import("@sentinel/baseline-te")).startBaselineTe,
  "failure-planner": async () => (await import("@sentinel/failure-planner")).startFailurePlanner,
  worker: async () => (await import("@sentinel/failure-planner")).startWorker,
  "switch-agent": async () => (await import("@sentinel/switch-agent/service")).startSwitchAgent,
  dashboard: async () => (await import("@sentinel/dashboard")).startDashboard,
};

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("run one service of a cluster, configured by SENTINEL_ variables, until SIGINT or SIGTERM")
    .addArgument(new Argument("<service>", "which one").choices(Object.keys(SERVICES)))
    .action(async (name: Name) => {
      const stopped = once(interruption("SIGINT", "SIGTERM"), "abort");
      const start = await SERVICES[name]();
      keepCompiledCode();
      const service = await start(process.env);
      await stopped;
      await service.close();
    });
}

import { runProgram, type AddCommand } from "./program.ts";

/** In the order of the help. */
const COMMANDS = new Map<string, () => Promise<AddCommand>>([
  ["plan", async () => (await import("../commands/plan.ts")).addPlanCommand],
  ["inspect", async () => (await import("../commands/inspect.ts")).addInspectCommand],
  ["convert", async () => (await import("../commands/convert.ts")).addConvertCommand],
  ["generate", async () => (await import("../commands/generate.ts")).addGenerateCommand],
  ["compare", async () => (await import("../commands/compare.ts")).addCompareCommand],
  ["what-if", async () => (await import("../commands/what-if.ts")).addWhatIfCommand],
  ["upgrade", async () => (await import("../commands/upgrade.ts")).addUpgradeCommand],
  ["availability", async () => (await import("../commands/availability.ts")).addAvailabilityCommand],
  ["report", async () => (await import("../commands/report.ts")).addReportCommand],
  ["rules", async () => (await import("../commands/rules.ts")).addRulesCommand],
  ["verify", async () => (await import("../commands/verify.ts")).addVerifyCommand],
  ["setup", async () => (await import("../commands/setup.ts")).addSetupCommand],
  ["discover", async () => (await import("../commands/discover.ts")).addDiscoverCommand],
  ["agent", async () => (await import("../commands/agent.ts")).addAgentCommand],
  ["lab", async () => (await import("../commands/lab.ts")).addLabCommand],
  ["demo", async () => (await import("../commands/demo.ts")).addDemoCommand],
  ["up", async () => (await import("../commands/cluster/up.ts")).addUpCommand],
  ["serve", async () => (await import("../commands/cluster/serve.ts")).addServeCommand],
  ["dashboard", async () => (await import("../commands/cluster/dashboard.ts")).addDashboardCommand],
  ["network", async () => (await import("../commands/cluster/network.ts")).addNetworkCommands],
  ["baseline", async () => (await import("../commands/cluster/baseline.ts")).addBaselineCommands],
  ["plans", async () => (await import("../commands/cluster/plans.ts")).addPlansCommands],
  ["status", async () => (await import("../commands/cluster/status.ts")).addStatusCommand],
]);

const named = COMMANDS.get(process.argv[2]);
// The help, and the suggestion for a misspelt name, need all of them.
const needed = named ? [named] : [...COMMANDS.values()];
await runProgram(await Promise.all(needed.map((load) => load())));

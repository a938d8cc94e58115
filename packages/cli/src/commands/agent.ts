import { once } from "node:events";
import { Agent, type AgentLine } from "@sentinel/agent";
import { readPlan, writePlan } from "@sentinel/formats";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { compile } from "@sentinel/rules";
import type { Command } from "commander";
import { interruption } from "../interruption.ts";
import { printAgentLine } from "../output/agent-log.ts";
import { durationMs, wholeNumber } from "./arguments.ts";
import { compileOptions, takingPlanToCompile, type CompileFlags } from "./compiling.ts";
import { listeningForSwitches, listenOptions, type ListenFlags } from "./listening.ts";

/** Events come in bursts, and one status after each is enough. */
const STATUS_DELAY_MS = 250;
const RETRY_MS = 1000;

interface AgentFlags extends CompileFlags, ListenFlags {
  readonly holdDown?: number;
  readonly maxHoldDown?: number;
  readonly drain?: number;
  readonly connectTimeout?: number;
  readonly maxNeighbours?: number;
  readonly copy?: string;
  readonly json?: boolean;
}

/** The plan on the switches. The operator's file may hold a newer one by the time the agent starts again. */
class PlanCopy {
  written: Promise<void> = Promise.resolve();
  readonly #file: string;

  constructor(file: string) {
    this.#file = file;
  }

  keep(plan: WholePlan): void {
    this.written = this.written
      .then(() => writePlan(plan, this.#file))
      .catch((error: unknown) => console.error(`warning: no copy of the plan in use: ${(error as Error).message}`));
  }

  async *read(): AsyncGenerator<WholePlan> {
    const plan = await readPlan(this.#file).catch(() => undefined);
    if (plan) yield plan;
  }
}

export function addAgentCommand(program: Command): void {
  listeningForSwitches(takingPlanToCompile(program.command("agent")))
    .description("install a plan on real switches and keep them equal to it; SIGHUP reads the plan again")
    .option(
      "--hold-down <time>",
      "how long a circuit must stay up before pointers flip back (default: 2 s)",
      durationMs,
    )
    .option(
      "--max-hold-down <time>",
      "what the hold-down of a flapping circuit doubles up to (default: 60 s)",
      durationMs,
    )
    .option(
      "--drain <time>",
      "how long an update waits before and after it moves the pointers (default: 1 s)",
      durationMs,
    )
    .option("--connect-timeout <time>", "how long a plan waits for its switches to connect (default: 10 s)", durationMs)
    .option(
      "--max-neighbours <n>",
      "the most addresses that a gateway learns on one port or VLAN (default: 1024)",
      wholeNumber,
    )
    .option("--copy <file>", "where to keep the plan in use, to serve it after a restart (default: PLAN.in-use.pb)")
    .option("--json", "print a line of JSON for each event")
    .action(runAgent);
}

async function runAgent(file: string, flags: AgentFlags): Promise<void> {
  const print = (line: AgentLine): void => printAgentLine(flags, line);
  const listening = await listenOptions(flags);
  const firstPlan = await readPlan(file);
  // So that a plan that can never go in is refused before any switch connects.
  compile(firstPlan, compileOptions(flags));

  const copy = new PlanCopy(flags.copy ?? `${file}.in-use.pb`);
  let statusTimer: NodeJS.Timeout | undefined;
  const printWithStatus = (line: AgentLine): void => {
    print(line);
    statusTimer ??= setTimeout(() => {
      statusTimer = undefined;
      void agent.status().then((status) => {
        if (status.fingerprint !== undefined) print({ type: "status", ...status });
      });
    }, STATUS_DELAY_MS).unref();
  };
  const agent = await Agent.start({
    ...listening,
    ...compileOptions(flags),
    holdDownMs: flags.holdDown,
    maxHoldDownMs: flags.maxHoldDown,
    drainMs: flags.drain,
    connectTimeoutMs: flags.connectTimeout,
    maxNeighbours: flags.maxNeighbours,
    onEvent: (event) => {
      printWithStatus(event);
      if (event.type === "switched" && agent.planInUse) copy.keep(agent.planInUse);
    },
  });

  const stop = interruption("SIGINT", "SIGTERM");
  let newest: Promise<WholePlan>;
  const install = async (plan: Promise<WholePlan>): Promise<void> => {
    newest = plan;
    try {
      printWithStatus({ type: "installed", ...(await agent.install(await plan, { earlierPlans: () => copy.read() })) });
    } catch (error) {
      if (!(error instanceof SentinelError)) throw error;
      if (stop.aborted) return;
      printWithStatus({ type: "notInstalled", reason: error.message });
      // A switch that is away may come back. Any other cause needs another plan.
      if (error.code === "unavailable") setTimeout(() => void (newest === plan && install(plan)), RETRY_MS).unref();
    }
  };
  process.on("SIGHUP", () => void install(readPlan(file)));
  print({ type: "listening", host: flags.listen.host, port: agent.port });
  void install(Promise.resolve(firstPlan));
  await once(stop, "abort");
  await Promise.all([agent.close(), copy.written]);
}

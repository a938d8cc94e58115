import { circuitsNamed } from "@sentinel/formats";
import { SentinelError } from "@sentinel/proto";
import type { LabelKind } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import { Option, type Command } from "commander";
import { connect } from "../cluster/connection.ts";
import { EXIT } from "../exit-codes.ts";
import { interruption } from "../interruption.ts";
import { ClusterController, withFreshDatapathIds } from "../lab/cluster-controller.ts";
import { runExperiment } from "../lab/experiment.ts";
import { LocalController } from "../lab/local-controller.ts";
import { Workload } from "../lab/workload.ts";
import { labText, summariseLab } from "../output/lab-summary.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { listOf, printResult } from "../output/text.ts";
import { durationMs, readNetworkToPlan, takingNetwork, wholeNumber, within, type NetworkFlags } from "./arguments.ts";
import { labelsOption, withAssignedWiring } from "./compiling.ts";

interface LabFlags extends NetworkFlags {
  readonly fail?: string[];
  readonly failEach?: boolean;
  readonly runs: number;
  readonly silent?: boolean;
  readonly bfdInterval: number;
  readonly controlDelay: number;
  readonly killAgent?: boolean;
  readonly packetRate: number;
  readonly duration: number;
  readonly cluster?: boolean;
  readonly labels?: LabelKind;
  readonly json?: boolean;
}

export function addLabCommand(program: Command): void {
  takingNetwork(program.command("lab"))
    .description("build the network from Open vSwitch bridges, send packets through it, and fail a circuit")
    .option("--fail <name...>", "circuits and switches to fail together (default: the busiest circuit)")
    .addOption(new Option("--fail-each", "fail every circuit in turn").conflicts("fail"))
    .option("--runs <n>", "how often to repeat each failure", within(1, 1000, wholeNumber), 1)
    .option("--silent", "drop what the circuit carries but keep its carrier, so that BFD has to notice")
    .option("--bfd-interval <time>", "with --silent, in ms unless it has a unit", within(1, 10_000, durationMs), 10)
    .option("--control-delay <time>", "each way between a switch and the agent", within(0, 2000, durationMs), 0)
    .option("--kill-agent", "kill the agent once the plan is installed")
    .option("--packet-rate <n>", "packets a second over all flows", within(10, 10_000, wholeNumber), 2000)
    .option("--duration <time>", "how long traffic goes on after a failure", within(200, 300_000, durationMs), 1000)
    .addOption(labelsOption())
    .addOption(
      new Option("--cluster", "join the switches to a running cluster, which also plans again").conflicts([
        "killAgent",
        "labels",
      ]),
    )
    .option("--json", "print JSON")
    .action(runLab);
}

async function runLab(file: string, flags: LabFlags): Promise<void> {
  const { network, demands, notes } = await readNetworkToPlan(file, flags);
  const named = flags.fail && circuitsNamed(network, flags.fail);
  for (const note of notes) console.error(`note: ${note}`);
  const wired = withAssignedWiring(await planNetwork(network, demands));
  const plan = flags.cluster ? withFreshDatapathIds(wired) : wired;
  const workload = new Workload(plan, flags.packetRate);
  const once = flags.failEach
    ? plan.failures.map(({ name }) => [name])
    : [named ?? [workload.busiestCircuit() ?? []].flat()];
  if (once.flat().length === 0) throw new SentinelError("invalid-argument", "there is no circuit to fail");
  const failures = once.flatMap((circuits) => Array<string[]>(flags.runs).fill(circuits));

  const progress = new ProgressBar(process.stderr);
  const runs = await runExperiment(
    {
      ...{ plan, workload, failures },
      controller: flags.cluster
        ? new ClusterController(await connect(), plan.network, demands)
        : new LocalController(plan, flags),
      bfdIntervalMs: flags.silent ? Math.round(flags.bfdInterval) : undefined,
      controlDelayMs: flags.controlDelay,
      durationMs: flags.duration,
      onProgress: (label, done) => progress.show(label, done, done === undefined ? undefined : failures.length),
    },
    interruption("SIGINT", "SIGTERM", "SIGHUP"),
  ).finally(() => progress.clear());

  const summary = summariseLab(runs, workload.scale);
  printResult(flags, summary, () => labText(summary));
  const failing = runs.flatMap(({ pairsFailing }) =>
    pairsFailing.map(({ ingress, egress }) => `${ingress} to ${egress}`),
  );
  if (failing.length === 0) return;
  console.error(`check failed: flows that the plan protects did not deliver: ${listOf([...new Set(failing)], 5)}`);
  process.exitCode = EXIT.checkFailed;
}

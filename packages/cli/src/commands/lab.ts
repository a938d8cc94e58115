import {
  busiestCircuit,
  ClusterController,
  LocalController,
  runExperiment,
  withFixedNeighbours,
  withFreshDatapathIds,
  Workload,
} from "@sentinel/lab";
import { circuitNamesOf, risksOf, circuitsNamed, listOf, rate } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { LabelKind } from "@sentinel/rules";
import { admittedMbps, INSTALLABLE_SCHEMES, type InstallableScheme } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import { Option, type Command } from "commander";
import { connect } from "../cluster/connection.ts";
import { interruption } from "../interruption.ts";
import { labText, summariseLab } from "../output/lab-summary.ts";
import { ProgressBar } from "../output/progress-bar.ts";
import { printResult } from "../output/text.ts";
import { durationMs, wholeNumber, within } from "./arguments.ts";
import { labelsOption, withAssignedWiring } from "./compiling.ts";
import { runLabShell } from "./lab-shell.ts";
import { failCheck } from "./gate.ts";
import { printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";

/** The paper runs these from the controller alone, even where the failure is at the ingress. */
const RESCALING: readonly InstallableScheme[] = ["rescaling", "ffc"];

interface LabFlags extends NetworkFlags {
  readonly scheme: InstallableScheme;
  readonly fail?: string[];
  readonly failEach?: boolean;
  readonly failEachRisk?: boolean;
  readonly runs: number;
  readonly silent?: boolean;
  readonly bfdInterval: number;
  readonly controlDelay: number;
  readonly killAgent?: boolean;
  readonly packetRate: number;
  readonly equalPackets?: boolean;
  readonly duration: number;
  readonly cluster?: boolean;
  readonly labels?: LabelKind;
  readonly shell?: boolean;
  readonly json?: boolean;
}

export function addLabCommand(program: Command): void {
  takingNetwork(program.command("lab"))
    .description("build the network from Open vSwitch bridges, send packets through it, and fail a circuit")
    .addOption(
      new Option("--scheme <name>", "what protects the network")
        .choices(Object.keys(INSTALLABLE_SCHEMES))
        .default("sentinel")
        .conflicts("cluster"),
    )
    .option("--fail <name...>", "circuits, switches and risks to fail together (default: the busiest circuit)")
    .addOption(new Option("--fail-each", "fail every circuit in turn").conflicts("fail"))
    .addOption(new Option("--fail-each-risk", "fail every risk in turn, after any circuits").conflicts("fail"))
    .option("--runs <n>", "how often to repeat each failure", within(1, 1000, wholeNumber), 1)
    .option("--silent", "drop what the circuit carries but keep its carrier, so that BFD has to notice")
    .option("--bfd-interval <time>", "with --silent, in ms unless it has a unit", within(1, 10_000, durationMs), 10)
    .option("--control-delay <time>", "each way between a switch and the agent", within(0, 2000, durationMs), 0)
    .option("--kill-agent", "kill the agent once the plan is installed")
    .option("--packet-rate <n>", "packets a second over all flows", within(10, 10_000, wholeNumber), 2000)
    .option("--equal-packets", "send packets of one size, so that counts compare across schemes and rates")
    .option("--duration <time>", "how long traffic goes on after a failure", within(200, 300_000, durationMs), 1000)
    .addOption(labelsOption())
    .addOption(
      new Option("--cluster", "join the switches to a running cluster, which also plans again").conflicts([
        "killAgent",
        "labels",
      ]),
    )
    .addOption(
      new Option("--shell", "leave the network up, with ordinary hosts, and start a shell to try it by hand").conflicts(
        [
          ...["fail", "failEach", "failEachRisk", "runs", "silent", "bfdInterval", "killAgent"],
          ...["packetRate", "equalPackets", "duration", "cluster", "json"],
        ],
      ),
    )
    .option("--json", "print JSON")
    .action(runLab);
}

async function runLab(file: string, flags: LabFlags): Promise<void> {
  const { network, demands, options, notes } = await readNetworkToPlan(file, flags);
  const named = flags.fail && circuitsNamed(network, flags.fail);
  printNotes(notes);
  // Every scheme meets the same failure at the same scale, so both come from Sentinel's plan.
  const own = await planNetwork(network, demands, options);
  const schemeOptions = { ...options, seed: flags.seed };
  const watchPorts = !RESCALING.includes(flags.scheme);
  if (flags.shell) {
    // Planned again with its new prefixes, so that every host can answer every other, demand or not.
    const full = await INSTALLABLE_SCHEMES[flags.scheme](
      { network: withAssignedWiring(own).network, demands },
      schemeOptions,
    );
    process.exitCode = await runLabShell(full.plan, { labels: flags.labels, watchPorts }, flags.controlDelay);
    return;
  }
  const wired = withAssignedWiring(
    flags.scheme === "sentinel"
      ? own
      : (await INSTALLABLE_SCHEMES[flags.scheme]({ network, demands }, schemeOptions)).plan,
  );
  const plan = withFixedNeighbours(flags.cluster ? withFreshDatapathIds(wired) : wired);
  const workload = new Workload(plan, {
    packetsPerSecond: flags.packetRate,
    offeredMbps: admittedMbps(own.flows),
    equalPackets: flags.equalPackets,
    state: flags.killAgent ? "transient" : "settled",
  });
  const risks = flags.failEachRisk ? risksOf(network) : [];
  if (flags.failEachRisk && risks.length === 0)
    throw new SentinelError("invalid-argument", "there is no risk to fail; declare some, or give --protect switches");
  const inTurn = [...(flags.failEach ? plan.failures : []), ...risks].map((down) => circuitNamesOf(network, down));
  const once = inTurn.length > 0 ? inTurn : [named ?? [busiestCircuit(own) ?? []].flat()];
  if (once.flat().length === 0) throw new SentinelError("invalid-argument", "there is no circuit to fail");
  const failures = once.flatMap((circuits) => Array<string[]>(flags.runs).fill(circuits));

  const progress = new ProgressBar(process.stderr);
  const runs = await runExperiment(
    {
      ...{ plan, workload, failures },
      controller: flags.cluster
        ? new ClusterController(await connect(), plan.network, demands, plan.options)
        : new LocalController(plan, {
            ...flags,
            command: process.argv[1],
            watchPorts,
          }),
      bfdIntervalMs: flags.silent ? Math.round(flags.bfdInterval) : undefined,
      controlDelayMs: flags.controlDelay,
      durationMs: flags.duration,
      onProgress: (label, done) => progress.show(label, done, done === undefined ? undefined : failures.length),
    },
    interruption("SIGINT", "SIGTERM", "SIGHUP"),
  ).finally(() => progress.clear());

  const summary = {
    scheme: flags.scheme,
    admittedMbps: admittedMbps(plan.flows),
    ...summariseLab(runs, workload.scale),
  };
  printResult(flags, summary, () => [
    ...labText(summary),
    ...(flags.scheme === "ffc"
      ? ["", `FFC admits ${rate(summary.admittedMbps)} of ${rate(admittedMbps(own.flows))}, and only that was sent.`]
      : []),
  ]);
  const failing = runs.flatMap(({ pairsFailing }) =>
    pairsFailing.map(({ ingress, egress }) => `${ingress} to ${egress}`),
  );
  if (failing.length === 0) return;
  failCheck(`flows that the plan protects did not deliver: ${listOf([...new Set(failing)], 5)}`);
}

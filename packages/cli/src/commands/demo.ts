// `sentinel demo`: a cluster, switches, changing traffic and the dashboard, all on this machine.
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { busiestCircuit, openFlowPorts, ShiftingTraffic, Testbed, withFixedNeighbours, Workload } from "@sentinel/lab";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { assignWiring, wiringOf } from "@sentinel/rules";
import { ClusterClient } from "@sentinel/runtime/client";
import { withDemands } from "@sentinel/runtime/pieces";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { admittedMbps } from "@sentinel/schemes";
import { planNetwork } from "@sentinel/te";
import type { Command } from "commander";
import { DemoPrompt } from "../demo/prompt.ts";
import { interruption } from "../interruption.ts";
import { LocalCluster, variablesText } from "../up/local-cluster.ts";
import { DEMANDS_HINT, printNotes, readNetworkToPlan, takingNetwork, type NetworkFlags } from "./reading.ts";

const NAME = "demo";
const PACKETS_PER_SECOND = 2000;
/** Short, so that there is something to watch. */
const SETTINGS = { SENTINEL_TE_INTERVAL_MS: "10000", SENTINEL_MEASURE_MS: "1000" };
const INSTALL_MS = 180_000;
const POLL_MS = 100;

export function addDemoCommand(program: Command): void {
  takingNetwork(
    program.command("demo").description("run a cluster, switches, changing traffic and the dashboard on this machine"),
  ).action(runDemo);
}

async function runDemo(file: string, flags: NetworkFlags): Promise<void> {
  const { network, demands, options, notes } = await readNetworkToPlan(file, flags);
  printNotes(notes);
  // The file's demands only shape the traffic. The cluster is told none of them.
  const plan = withFixedNeighbours(assignWiring(await planNetwork(network, demands, options)).plan);
  const offeredMbps = admittedMbps(plan.flows);
  if (offeredMbps === 0)
    throw new SentinelError(
      "invalid-argument",
      `${file}: no demand has a path, so there is no traffic to send; ${DEMANDS_HINT}`,
    );
  const workload = new Workload(plan, { packetsPerSecond: PACKETS_PER_SECOND, offeredMbps, state: "settled" });

  const testbed = new Testbed(wiringOf(plan));
  const folder = mkdtempSync(join(tmpdir(), "sentinel-demo-"));
  const signal = interruption("SIGINT", "SIGTERM", "SIGHUP");
  const stopped = once(signal, "abort");
  let cluster: LocalCluster | undefined, client: ClusterClient | undefined, prompt: DemoPrompt | undefined;
  try {
    console.error("Starting the switches and the cluster");
    await testbed.build({ capacitiesMbps: workload.capacitiesMbps, quickCounters: true });
    // The services read their settings from this process's variables.
    Object.assign(process.env, { ...SETTINGS, ...process.env });
    cluster = await LocalCluster.create({ data: folder, workers: 1 });
    const variables = await cluster.start(signal);
    const envFile = join(folder, "sentinel.env");
    writeFileSync(envFile, variablesText(variables));
    client = new ClusterClient({ ...process.env, ...variables });

    await testbed.connect(openFlowPorts(variables));
    await install(client, { network: workload.scaledNetwork, options: plan.options }, signal);
    const traffic = new ShiftingTraffic(testbed.hosts, workload.streams([]));
    prompt = new DemoPrompt({ name: NAME, network: plan.network, testbed, traffic, client });
    console.log(
      [
        `Open the dashboard: ${variables.SENTINEL_DASHBOARD_URL}`,
        "",
        "The cluster has no demands: it measures the traffic, and plans for it as one site after another gets busy.",
        `Try "unplug ${busiestCircuit(plan) ?? ""}". Other commands reach this cluster after: export $(cat ${envFile})`,
        "",
      ].join("\n"),
    );
    await Promise.race([prompt.run(), stopped]);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    prompt?.close();
    client?.close();
    await Promise.all([testbed.close(), cluster?.stop()]);
    rmSync(folder, { recursive: true, force: true });
  }
}

async function install(
  client: ClusterClient,
  planned: Pick<WholePlan, "network" | "options">,
  signal: AbortSignal,
): Promise<void> {
  await client.topology.putNetwork(withDemands({ name: NAME, ...planned, measureDemands: true }, []));
  const deadlineMs = performance.now() + INSTALL_MS;
  for (;;) {
    const { planId, error, switches } = await activeAgentStatus(client, { name: NAME });
    if (planId > 0 && switches.every(({ confirmedPlanId }) => confirmedPlanId > 0)) return;
    if (performance.now() > deadlineMs)
      throw new SentinelError("unavailable", `the cluster has installed no plan. ${error}`.trim());
    await sleep(POLL_MS, undefined, { signal });
  }
}

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { NetworkInput } from "@sentinel/formats";
import type { Network } from "@sentinel/proto";
import { assignWiring, wiringOf } from "@sentinel/rules";
import { pause, withDemands } from "@sentinel/runtime";
import { planNetwork } from "@sentinel/te";
import { FragileCluster } from "./fragile-cluster.ts";
import { FragileSwitches } from "./fragile-switches.ts";
import { Judge, NETWORK, soon } from "./judge.ts";

/** How long the cluster may take to come right. It is there to end a hang, and measures nothing. */
const PATIENCE_MS = 90_000;
export const POLL_MS = 250;

export interface RigOptions {
  readonly input: Pick<NetworkInput, "network" | "demands">;
  /** The file of the sentinel command. */
  readonly command: string;
}

/** A cluster, and switches that are connected to it. */
export interface Rig {
  readonly cluster: FragileCluster;
  readonly switches: FragileSwitches;
  readonly judge: Judge;
  readonly network: Network;
  /** With the logs. */
  readonly folder: string;
}

/** Resolves when nothing is unsettled, and rejects with what still is when the patience has run out. */
export async function settle(unsettled: () => Promise<string | undefined>): Promise<void> {
  const deadlineMs = performance.now() + PATIENCE_MS;
  for (;;) {
    const fault = await unsettled().catch((error: unknown) => (error as Error).message);
    if (fault === undefined) return;
    if (performance.now() > deadlineMs) throw new Error(`after ${PATIENCE_MS / 1000} s, ${fault}`);
    await pause(POLL_MS);
  }
}

/** Runs `work` once the first plan carries traffic. If it fails, the logs stay. */
export async function onRig<Result>(
  { input: { demands, network: bare }, command }: RigOptions,
  settings: Record<string, string>,
  work: (rig: Rig) => Promise<Result>,
): Promise<Result> {
  const { plan } = assignWiring(await planNetwork(bare, demands));
  const { network } = plan;
  const switches = new FragileSwitches(wiringOf(plan));
  const folder = mkdtempSync(join(tmpdir(), "sentinel-soak-"));
  const cluster = await FragileCluster.start(folder, command, settings);
  const judge = new Judge(cluster, switches, network);
  let result: Result;
  try {
    await switches.testbed.build();
    await switches.connect(cluster.openFlowPorts);
    const put = (): Promise<unknown> =>
      cluster.client.topology.putNetwork(withDemands({ name: NETWORK, network }, demands), soon());
    await settle(() => put().then(() => undefined));
    await settle(() => judge.unsettled());
    result = await work({ cluster, switches, judge, network, folder });
  } catch (error) {
    throw new Error(`${(error as Error).message}\nThe logs are in ${join(folder, "logs")}`, { cause: error });
  } finally {
    await Promise.all([cluster.close(), switches.close()]);
  }
  rmSync(folder, { recursive: true });
  return result;
}

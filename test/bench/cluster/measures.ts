import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import type { NetworkInput } from "@sentinel/formats";
import type { PlanInfo } from "@sentinel/proto/api";
import { joinPlan, withDemands, type ClusterClient } from "@sentinel/runtime";
import { countUnchanged, planBaseline } from "@sentinel/te";
import { COMMAND } from "../command-runs.ts";
import type { Instance } from "../instances.ts";
import { median } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { nudged } from "./replanning.ts";
import type { RunningCluster } from "./running-cluster.ts";

const RUNS = 5;
const QUERY_CLIENTS = 4;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

/** Both from the start of the command to its exit, taking turns. The first run on a fresh cluster is given apart. */
export async function againstCommand(
  { variables, folder }: RunningCluster,
  { inputArguments }: Instance,
): Promise<Row> {
  const plan = (out: string, ...more: string[]): Promise<number> =>
    timed(() =>
      promisify(execFile)(process.execPath, [COMMAND, "plan", ...inputArguments, "--out", join(folder, out), ...more], {
        env: { ...process.env, ...variables },
      }),
    );
  const firstMs = await plan("cluster.pb", "--cluster");
  const [alone, clustered]: number[][] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    alone.push(await plan("command.pb"));
    clustered.push(await plan("cluster.pb", "--cluster"));
  }
  const [ours, theirs] = await Promise.all(["cluster.pb", "command.pb"].map((name) => readFile(join(folder, name))));
  if (!ours.equals(theirs)) throw new Error("the cluster's plan is not the command's");
  return {
    "Command ms": Math.round(median(alone)),
    "Cluster ms": Math.round(median(clustered)),
    Ratio: (median(clustered) / median(alone)).toFixed(2),
    "Ratio, first run": (firstMs / median(alone)).toFixed(2),
  };
}

async function planned(client: ClusterClient, name: string): Promise<PlanInfo> {
  for await (const { finished } of client.failurePlanner.watchPlans({ name })) if (finished) return finished;
  throw new Error("the watch has ended");
}

const put = (client: ClusterClient, name: string, { network, demands }: NetworkInput): Promise<unknown> =>
  client.topology.putNetwork(withDemands({ name, network }, demands));

/** Medians, after one run to warm up. */
export async function stages({ client }: RunningCluster, input: NetworkInput): Promise<Record<string, number>> {
  const runs: Record<string, number>[] = [];
  for (let run = 0; run <= RUNS; run++) {
    const name = `stages-${run}`;
    const putMs = await timed(() => put(client, name, input));
    const waitMs = await timed(() => planned(client, name));
    const fetchMs = await timed(() => joinPlan(client.failurePlanner.streamPlan({ name })));
    const { timings, jobsTotal } = await planned(client, name);
    if (!timings) throw new Error("the plan has failed");
    await client.topology.deleteNetwork({ name });
    const { baselineMs, casesMs, assemblyMs, solvingMs, loadingMs } = timings;
    const storingMs = waitMs - baselineMs - casesMs - assemblyMs;
    runs.push({
      totalMs: putMs + waitMs + fetchMs,
      putMs,
      baselineMs,
      casesMs,
      assemblyMs,
      storingMs,
      fetchMs,
      solvingMs,
      loadingMs,
      jobsTotal,
    });
  }
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.slice(1).map((run) => run[key]))]));
}

/** GetFailure in closed loops, first on an idle cluster and then while it plans the same network anew. */
export async function queries({ client }: RunningCluster, input: NetworkInput): Promise<Row> {
  await put(client, "queried", input);
  await planned(client, "queried");
  const circuits = [...new Set(input.network.links.map(({ circuit }) => circuit))];
  const during = async (label: string, work: () => Promise<unknown>): Promise<Row> => {
    const latenciesMs: number[] = [];
    const state = { isOver: false };
    const ask = async (): Promise<void> => {
      while (!state.isOver) {
        const circuit = circuits[latenciesMs.length % circuits.length];
        latenciesMs.push(await timed(() => client.failurePlanner.getFailure({ name: "queried", circuit })));
      }
    };
    const asking = Array.from({ length: QUERY_CLIENTS }, ask);
    const spanMs = await timed(work);
    state.isOver = true;
    await Promise.all(asking);
    latenciesMs.sort((a, b) => a - b);
    return {
      [`${label}, a second`]: Math.round((1000 * latenciesMs.length) / spanMs),
      [`${label}, p99 ms`]: latenciesMs[Math.floor(0.99 * latenciesMs.length)],
    };
  };
  const pause = (): Promise<unknown> => new Promise((resolve) => setTimeout(resolve, 3000));
  await during("Warm-up", pause);
  const idle = await during("Idle", pause);
  await put(client, "busy", input);
  const busy = await during("Planning", () => planned(client, "busy"));
  for (const name of ["queried", "busy"]) await client.topology.deleteNetwork({ name });
  return { ...idle, ...busy };
}

export function steadiness({ network, demands }: NetworkInput): Row {
  const before = planBaseline(network, demands);
  const changed = nudged(demands);
  const [fresh, steady] = [undefined, before].map((previous) => planBaseline(network, changed, {}, previous));
  return {
    Flows: before.flows.length,
    "Changed, from scratch": before.flows.length - countUnchanged(fresh, before),
    "Changed, in the cluster": before.flows.length - countUnchanged(steady, before),
    "Peak over a fresh one": (steady.baseline.maxUtilization / fresh.baseline.maxUtilization).toFixed(4),
  };
}

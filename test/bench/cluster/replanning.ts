// How long a plan takes after a change, beside the first plan of the same network.
import type { NetworkInput } from "@sentinel/formats";
import type { Demand } from "@sentinel/proto";
import { withDemands, type ClusterClient } from "@sentinel/runtime";
import { bridgesOf, planBaseline } from "@sentinel/te";
import type { Row } from "../tables.ts";
import { medianOf, timeFirstPlan, timePlan, type PlanTimes } from "./plan-clock.ts";

const RUNS = 5;

export const CHANGES = ["from scratch", "a failure", "new demands"] as const;
type Change = (typeof CHANGES)[number];
export type ReplanTimes = Record<Change, PlanTimes[]>;

/** Every demand changes by up to 2%, and differently for each `variant`. */
export function nudged(demands: readonly Demand[], variant = 0): Demand[] {
  return demands.map((demand, at) => ({
    ...demand,
    rateMbps: demand.rateMbps * (1 + 0.02 * Math.sin(at * at + variant)),
  }));
}

/** Those that carry traffic and have a way round, busiest first. The failure of any other needs no new tunnels. */
function circuitsByLoad({ network, demands }: NetworkInput): string[] {
  const loadMbps = new Map<string, number>();
  for (const { rateMbps, tunnels } of planBaseline(network, demands).flows)
    for (const { links, weight } of tunnels)
      for (const { circuit } of links.map((link) => network.links[link]))
        loadMbps.set(circuit, (loadMbps.get(circuit) ?? 0) + rateMbps * weight);
  for (const bridge of bridgesOf(network)) loadMbps.delete(bridge);
  return [...loadMbps]
    .filter(([, load]) => load > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([circuit]) => circuit);
}

/** Each run plans the network under a new name, changes its demands, and fails a circuit. */
export async function timeReplans(client: ClusterClient, input: NetworkInput): Promise<ReplanTimes> {
  const circuits = circuitsByLoad(input);
  if (circuits.length === 0) throw new Error("no circuit with traffic has a way round");
  const runOnce = async (name: string, run: number): Promise<Record<Change, PlanTimes>> => {
    const demands = nudged(input.demands, run);
    const downCircuits = [circuits[Math.floor((run * circuits.length) / RUNS)]];
    const times = {
      "from scratch": await timeFirstPlan(client, name, input),
      "new demands": await timePlan(client, name, () => client.topology.updateDemands(withDemands({ name }, demands))),
      "a failure": await timePlan(client, name, () => client.topology.reportLinkState({ name, downCircuits })),
    };
    await client.topology.deleteNetwork({ name });
    return times;
  };

  await runOnce("warm-up", 0);
  const times: ReplanTimes = { "from scratch": [], "a failure": [], "new demands": [] };
  for (let run = 0; run < RUNS; run++) {
    const measured = await runOnce(`replanned-${run}`, run);
    for (const change of CHANGES) times[change].push(measured[change]);
  }
  return times;
}

export function replanRow(times: ReplanTimes, change: Change): Row {
  const [runs, fromScratch] = [times[change], times["from scratch"]];
  const typical = (key: keyof PlanTimes): number => Math.round(medianOf(runs, key));
  const overScratch = (ms: number): string => (ms / medianOf(fromScratch, "totalMs")).toFixed(2);
  return {
    "Total ms": typical("totalMs"),
    "Over scratch": overScratch(medianOf(runs, "totalMs")),
    "At worst": overScratch(Math.max(...runs.map(({ totalMs }) => totalMs))),
    Write: typical("writeMs"),
    Baseline: typical("baselineMs"),
    Cases: typical("casesMs"),
    Assembly: typical("assemblyMs"),
    Rest: typical("restMs"),
    Jobs: typical("jobs"),
  };
}

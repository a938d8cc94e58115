import type { NetworkInput } from "@sentinel/formats";
import type { Row } from "../tables.ts";
import { inTurns } from "../timing.ts";
import { medianOf, timeFirstPlan, type PlanTimes } from "./plan-clock.ts";
import { onCluster, type RunningCluster } from "./running-cluster.ts";

const RUNS = 3;

/** A cluster with one worker and a cluster with two take turns, after one run each to warm up. */
export async function secondWorker(input: NetworkInput): Promise<Row> {
  const planOn = async ({ client }: RunningCluster, run: number): Promise<PlanTimes> => {
    const name = `workers-${run}`;
    const times = await timeFirstPlan(client, name, input);
    await client.topology.deleteNetwork({ name });
    return times;
  };
  const results = await onCluster(1, (withOne) =>
    onCluster(2, (withTwo) => inTurns(1 + RUNS, [(run) => planOn(withOne, run), (run) => planOn(withTwo, run)])),
  );
  const [one, two] = results.map((runs) => runs.slice(1));
  const speedup = (stage: keyof PlanTimes): string => (medianOf(one, stage) / medianOf(two, stage)).toFixed(2);
  return {
    "One worker ms": Math.round(medianOf(one, "totalMs")),
    "Two workers ms": Math.round(medianOf(two, "totalMs")),
    "Speed-up": speedup("totalMs"),
    "Speed-up, cases only": speedup("casesMs"),
  };
}

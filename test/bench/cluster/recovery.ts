// How long the answer to a failure takes.
import type { NetworkInput } from "@sentinel/formats";
import { isLost, Traffic } from "@sentinel/lab";
import type { WatchPlansResponse } from "@sentinel/proto/api";
import { pause, withDemands, type ClusterClient } from "@sentinel/runtime";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { NETWORK, streamsOf } from "../../soak/judge.ts";
import { onRig, settle, type Rig } from "../../soak/rig.ts";
import { COMMAND } from "../command-runs.ts";
import { median } from "../statistics.ts";
import type { Row } from "../tables.ts";

const RUNS = 5;
const POLL_MS = 20;
const PACKETS_PER_SECOND = 500;
/** Past the wait for more changes, so that the baseline is being computed. */
const INTO_BASELINE_MS = 200;
/** For the old plan to be cleared. */
const REST_MS = 1500;

async function watchUntil(
  client: ClusterClient,
  name: string,
  holds: (plans: WatchPlansResponse) => unknown,
): Promise<void> {
  for await (const plans of client.failurePlanner.watchPlans({ name })) if (holds(plans)) return;
}

/** From the report of a small network's failure until its plan is ready: alone, and at each stage of another's plan. */
export async function waiting(client: ClusterClient, small: NetworkInput, large: NetworkInput): Promise<Row> {
  const planned = (name: string, revision = 0): Promise<void> =>
    watchUntil(client, name, ({ finished }) => finished && finished.revision >= revision);
  const put = async (name: string, { network, demands }: NetworkInput): Promise<number | undefined> =>
    (await client.topology.putNetwork(withDemands({ name, network }, demands))).info?.revision;
  const report = async (change: "downCircuits" | "upCircuits"): Promise<void> => {
    const { info } = await client.topology.reportLinkState({
      name: "small",
      [change]: [small.network.links[0].circuit],
    });
    await planned("small", info?.revision);
  };
  const stages: Record<string, (() => Promise<void>) | undefined> = {
    Alone: undefined,
    "Behind a baseline": () => pause(INTO_BASELINE_MS),
    "Behind loading": () => watchUntil(client, "large", ({ running, finished }) => running ?? finished),
    "Behind cases": () => watchUntil(client, "large", ({ running, finished }) => finished ?? running?.jobsDone),
  };

  await planned("small", await put("small", small));
  const times = new Map(Object.keys(stages).map((stage): [string, number[]] => [stage, []]));
  // The first run only warms the code up.
  for (let run = 0; run <= RUNS; run++)
    for (const [stage, reached] of Object.entries(stages)) {
      if (reached) await put("large", large).then(reached);
      const startMs = performance.now();
      await report("downCircuits");
      if (run > 0) times.get(stage)?.push(performance.now() - startMs);
      if (reached) await planned("large").then(() => client.topology.deleteNetwork({ name: "large" }));
      await report("upCircuits");
    }
  const medians = [...times].map(([stage, each]): [string, number] => [`${stage}, ms`, Math.round(median(each))]);
  return {
    ...Object.fromEntries(medians),
    "Worst ratio": (Math.max(...medians.map(([, ms]) => ms)) / medians[0][1]).toFixed(2),
  };
}

async function losePower(
  { cluster, switches, judge, network }: Rig,
  names: readonly string[],
): Promise<[planMs: number, lossMs: number]> {
  const dead = network.links.filter(({ from, to }) => names.includes(from) !== names.includes(to));
  const streams = streamsOf(network, PACKETS_PER_SECOND).filter(
    ({ ingress, egress }) => !names.includes(ingress) && !names.includes(egress),
  );
  const isReplanned = async (): Promise<boolean> => {
    const { info } = await cluster.client.topology.getNetwork({ name: NETWORK });
    const { revision } = await activeAgentStatus(cluster.client, { name: NETWORK });
    return revision === info?.revision && dead.every(({ circuit }) => info.downCircuits.includes(circuit));
  };

  await pause(REST_MS);
  const traffic = new Traffic(switches.testbed.hosts, streams).start();
  const startMs = performance.now();
  const powerOn = await switches.cutPower(names);
  while (!(await isReplanned())) await pause(POLL_MS);
  const planMs = performance.now() - startMs;
  await pause(REST_MS);
  const lastLostMs = (await traffic.stop()).findLast(isLost)?.sentMs ?? startMs;
  await powerOn();
  await settle(() => judge.unsettled());
  return [planMs, lastLostMs - startMs];
}

/** Each group of switches loses power in turn. None may part the rest. */
export function powerLoss(input: NetworkInput, groups: readonly (readonly string[])[]): Promise<Row> {
  return onRig({ input, command: COMMAND }, {}, async (rig) => {
    const runs = [];
    for (const names of groups) runs.push(await losePower(rig, names));
    const [planMs, lossMs] = [runs.map(([ms]) => Math.round(ms)), runs.map(([, ms]) => Math.round(ms))];
    return {
      ...{ "New plan in use, ms": median(planMs), "At most": Math.max(...planMs) },
      ...{ "Last packet lost, ms": median(lossMs), "At the latest": Math.max(...lossMs) },
    };
  });
}

// A real cluster that measures demands on real switches.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isLost, openFlowPorts, Traffic, Workload, type SentPacket, type Testbed } from "@sentinel/lab";
import { demandsOf, pairKey } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import type { GetAgentStatusResponse } from "@sentinel/proto/api";
import { compile } from "@sentinel/rules";
import { withDemands } from "@sentinel/runtime";
import { gather } from "@sentinel/runtime/pieces";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { planBaseline } from "@sentinel/te";
import { onCluster, type RunningCluster } from "../cluster/running-cluster.ts";
import { mean, median, sum } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { unevenB4 } from "./agent-runs.ts";
import { onTestbed } from "./shared.ts";

const name = "bench";
const INTERVAL_MS = 20_000;
const LOOP_SETTINGS = { SENTINEL_MEASURE_MS: "1000", SENTINEL_TE_INTERVAL_MS: String(INTERVAL_MS) };
const PACKETS_PER_SECOND = 2000;
/** Of the second matrix, with the best routes. It overloads a link on the routes of the first. */
const SHIFTED_PEAK = 0.9;
const FLIPS = 21;

async function until<Found>(find: () => Promise<Found | false | undefined>): Promise<Found> {
  for (;;) {
    const found = await find();
    if (found) return found;
    await sleep(50);
  }
}

const statusOf = ({ client }: RunningCluster): Promise<GetAgentStatusResponse> =>
  activeAgentStatus(client, { name, withLoads: true });

async function installed(cluster: RunningCluster): Promise<void> {
  const { info } = await cluster.client.topology.getNetwork({ name });
  await until(async () => (await statusOf(cluster)).revision >= (info?.revision ?? 0));
}

const connect = (testbed: Testbed, { variables }: RunningCluster): Promise<void> =>
  testbed.connect(openFlowPorts(variables));

/** The rates of the first report from now, by `pairKey`. */
async function nextReport({ client }: RunningCluster): Promise<Map<string, number>> {
  const startMs = Date.now();
  return until(async () => {
    const [{ reportTime }, figures] = await gather(
      client.topology.streamMeasuredDemands({ name }),
      (each) => each.demands,
    );
    const isNew = (reportTime?.getTime() ?? 0) > startMs;
    return isNew && new Map(figures.map((figure) => [pairKey(figure), figure.rateMbps]));
  });
}

/** In Mbit/s, by `pairKey`. */
function sentRates(packets: readonly SentPacket[], fromMs: number, toMs: number): Map<string, number> {
  const rates = new Map<string, number>();
  for (const { stream, sentMs } of packets)
    if (sentMs >= fromMs && sentMs < toMs)
      rates.set(pairKey(stream), (rates.get(pairKey(stream)) ?? 0) + (8 * stream.frameBytes) / (toMs - fromMs) / 1000);
  return rates;
}

/** The fullest link's mean utilisation over some rounds of readings. */
async function measuredPeak(cluster: RunningCluster, rounds: number): Promise<number> {
  const samples: number[][] = [];
  while (samples.length < rounds) {
    await sleep(1000);
    samples.push((await statusOf(cluster)).loads.map((load) => (load.measuredMbps ?? 0) / load.capacityMbps));
  }
  return Math.max(...samples[0].map((_, link) => mean(samples.map((sample) => sample[link]))));
}

/** B4 from no demands, under one uneven matrix and then another. Links are not shaped, so overload loses no packet. */
export async function measureLoop(): Promise<Row> {
  const plans = [await unevenB4(1), await unevenB4(2)];
  const [first, second] = plans.map((plan) => {
    const offeredMbps = sum(plan.flows.map(({ rateMbps }) => rateMbps));
    return new Workload(plan, { packetsPerSecond: PACKETS_PER_SECOND, offeredMbps, state: "settled" });
  });
  const { scaledNetwork } = second;
  const toPeak = plans[1].baseline.maxUtilization / SHIFTED_PEAK;
  const links = scaledNetwork.links.map((link) => ({ ...link, capacityMbps: link.capacityMbps * toPeak }));
  const network = { ...scaledNetwork, links };

  const run = async (testbed: Testbed, cluster: RunningCluster): Promise<Row> => {
    await cluster.client.topology.putNetwork(withDemands({ name, network, measureDemands: true }, []));
    await connect(testbed, cluster);
    await installed(cluster);
    await sleep(500);
    const before = new Traffic(testbed.hosts, first.streams([])).start();
    await nextReport(cluster);
    const reported = await nextReport(cluster);
    const reportMs = performance.now();

    await sleep(INTERVAL_MS / 2);
    const after = new Traffic(testbed.hosts, second.streams([])).start();
    const shiftMs = performance.now();
    const early = await before.stop();
    const overload = await measuredPeak(cluster, 5);
    await nextReport(cluster);
    await nextReport(cluster);
    await installed(cluster);
    const settledMs = performance.now();
    await sleep(1000);
    const peak = await measuredPeak(cluster, 15);
    const late = await after.stop(2000);

    const offered = sentRates(late, settledMs + 1000, performance.now());
    const demands = demandsOf(plans[1].flows).map((demand) => ({
      ...demand,
      rateMbps: offered.get(pairKey(demand)) ?? 0,
    }));
    // One packet more or less is a large share of a very small flow.
    const leastMbps = (100 * 8 * first.streams([])[0].frameBytes) / INTERVAL_MS / 1000;
    const errors = [...sentRates(early, reportMs - INTERVAL_MS, reportMs)]
      .filter(([, mbps]) => mbps >= leastMbps)
      .map(([pair, mbps]) => Math.abs((reported.get(pair) ?? 0) / mbps - 1));
    return {
      "Error, median": `${(100 * median(errors)).toFixed(1)}%`,
      "At worst": `${(100 * Math.max(...errors)).toFixed(1)}%`,
      "Peak after the shift": overload.toFixed(2),
      "Intervals until the plan is in": ((settledMs - shiftMs) / INTERVAL_MS).toFixed(2),
      "Peak over the optimum": (peak / planBaseline(network, demands).baseline.lowerBound).toFixed(3),
      Lost: `${[...early, ...late].filter(isLost).length} of ${early.length + late.length}`,
    };
  };
  return onTestbed(plans[0], {}, (testbed) => onCluster(1, (cluster) => run(testbed, cluster), LOOP_SETTINGS));
}

/** The 99th percentile of how late a timer of 10 ms has come in an agent, since the last call. */
async function timerDelayMs({ variables }: RunningCluster): Promise<number> {
  const pages = await Promise.all(
    variables.SENTINEL_METRICS_ADDRESSES.split(",").map(async (at) => (await fetch(`http://${at}/metrics`)).text()),
  );
  const active = pages.find((page) => page.includes("\nsentinel_agent_active 1")) ?? "";
  return 1000 * Number(/^nodejs_eventloop_lag_p99_seconds (\S+)/m.exec(active)?.[1]) - 10;
}

interface Flips {
  readonly timesMs: number[];
  readonly delayMs: number;
}

/** Fails circuits that change weights, with planning stopped so that only polling can be in a flip's way. */
async function flipTimes(plan: WholePlan, testbed: Testbed, cluster: RunningCluster): Promise<Flips> {
  const { client, folder } = cluster;
  await client.topology.putNetwork(
    withDemands({ name, network: plan.network, measureDemands: true }, demandsOf(plan.flows)),
  );
  await connect(testbed, cluster);
  await installed(cluster);
  await client.failurePlanner.pinPlan({ name, planId: (await statusOf(cluster)).planId });
  const pids = JSON.parse(readFileSync(join(folder, "processes.json"), "utf8")) as Record<string, number>;
  const circuits = [...new Set(compile(plan).switches.flatMap(({ casePointers }) => [...casePointers.keys()]))];
  await sleep(2000);
  await timerDelayMs(cluster);
  await sleep(10_000);
  const delayMs = await timerDelayMs(cluster);
  process.kill(pids["baseline-te"], "SIGSTOP");
  try {
    for (let flip = 0; flip < FLIPS; flip++) {
      const circuit = circuits[flip % circuits.length];
      await testbed.fail([circuit]);
      await sleep(1000);
      await testbed.restore([circuit]);
      // Not a whole number of rounds, so that the failures fall all over them.
      await sleep(1237);
    }
    return { delayMs, timesMs: (await statusOf(cluster)).failovers.flatMap(({ flipMs }) => flipMs ?? []) };
  } finally {
    process.kill(pids["baseline-te"], "SIGCONT");
  }
}

export function measureFlipsInPolling(plan: WholePlan): Promise<Row> {
  return onTestbed(plan, { hosts: false }, async (testbed) => {
    const timesWith = (measureMs: number): Promise<Flips> =>
      onCluster(1, (cluster) => flipTimes(plan, testbed, cluster), {
        ...{ SENTINEL_MEASURE_MS: String(measureMs), SENTINEL_TE_INTERVAL_MS: "5000" },
        ...{ SENTINEL_HOLD_DOWN_MS: "50", SENTINEL_MAX_HOLD_DOWN_MS: "50" },
      });
    const row: Row = { Flows: plan.flows.length };
    for (const [column, measureMs] of [
      ["Polled each second", 1000],
      ["Not polled", 3_600_000],
    ] as const) {
      const { timesMs, delayMs } = await timesWith(measureMs);
      row[column] = [median(timesMs), Math.max(...timesMs), delayMs].map((ms) => ms.toFixed(1)).join(", ");
    }
    return row;
  });
}

import { setTimeout as sleep } from "node:timers/promises";
import { isOverloaded, whatIf } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import type { FailureKind } from "../cables.ts";
import { isLost, outageMs } from "../outage.ts";
import type { Testbed } from "../testbed.ts";
import { Traffic, type SentPacket } from "../traffic.ts";
import type { LabStream, Workload } from "./workload.ts";

const LEAD_MS = 400;
const IN_FLIGHT_MS = 50;
const PROBE_BYTES = 100;
const PROBES_PER_SECOND = { first: 2000, again: 100 } as const;
/** Enough for each tunnel of a split flow to get some, where there are few flows. */
const PROBES = { inAll: 1000, mostPerFlow: 32, mostAgain: 3000 } as const;

export interface TrialSetting {
  readonly plan: WholePlan;
  readonly testbed: Testbed;
  readonly workload: Workload;
  readonly kind: FailureKind;
  /** How long traffic goes on after the failure. */
  readonly durationMs: number;
  /** Resolves when the controller has done all that it does about the failure. The duration runs from then. */
  readonly answered: () => Promise<void>;
  readonly signal: AbortSignal;
}

export interface Trial {
  readonly circuits: readonly string[];
  /** The circuit or risk that the plan has a case for, if those circuits are one. */
  readonly activeCase: string | undefined;
  readonly sent: number;
  readonly lost: number;
  readonly reordered: number;
  /** Of the flows that have backups. Null if they did not recover, or if all that cross the failure are cut off. */
  readonly outageMs: number | null;
  /** The longest that one of their packets took to arrive. All bridges share a thread, which a port change keeps busy. */
  readonly maxDelayMs: number;
  /** The plan has a link above its capacity after this failure, so packets are also lost to congestion. */
  readonly isOverloaded: boolean;
  /** Flows that were probed afterwards, those that delivered every probe, and those that the plan gives up on. */
  readonly pairs: number;
  readonly pairsDelivering: number;
  readonly pairsCutOff: number;
  /** Those that the plan protects, and yet lost a probe. */
  readonly pairsFailing: readonly { readonly ingress: string; readonly egress: string }[];
}

/** Fails circuits under traffic, then probes every pair. It leaves them failed. */
export async function runTrial(setting: TrialSetting, circuits: readonly string[]): Promise<Trial> {
  const { plan, testbed, workload, kind, durationMs, signal } = setting;
  const streams = workload.streams(circuits);
  const { transient, settled, activeCase } = whatIf(plan, circuits);
  const overloaded = isOverloaded(
    Math.max(plan.baseline.maxUtilization, transient.maxUtilization, settled.maxUtilization),
  );

  const traffic = new Traffic(testbed.hosts, streams).start();
  let failedMs: number;
  try {
    await sleep(LEAD_MS, undefined, { signal });
    failedMs = await testbed.fail(circuits, kind);
    await setting.answered();
    await sleep(durationMs, undefined, { signal });
  } catch (error) {
    await traffic.stop(0);
    throw error;
  }
  const packets = await traffic.stop();
  // Those sent just before the failure may still have been on their way.
  const victims = packets.filter(
    ({ stream, sentMs }) => stream.fate === "repaired" && sentMs >= failedMs - IN_FLIGHT_MS,
  );
  const isAllCutOff = victims.length === 0 && streams.some(({ fate }) => fate === "cut off");
  return {
    circuits,
    activeCase,
    sent: packets.length,
    lost: packets.filter(isLost).length,
    reordered: packets.filter(({ wasOvertaken }) => wasOvertaken).length,
    outageMs: isAllCutOff ? null : (outageMs(victims, overloaded) ?? null),
    maxDelayMs: victims.reduce((most, { sentMs, arrivedMs = sentMs }) => Math.max(most, arrivedMs - sentMs), 0),
    isOverloaded: overloaded,
    ...(await probePairs(testbed, streams)),
  };
}

export async function probePairs(
  { hosts }: Testbed,
  streams: readonly LabStream[],
): Promise<Pick<Trial, "pairs" | "pairsDelivering" | "pairsCutOff" | "pairsFailing">> {
  const probed = streams.map((stream) => ({ ...stream, frameBytes: PROBE_BYTES }));
  const each = Math.min(PROBES.mostPerFlow, Math.ceil(PROBES.inAll / streams.length));
  const losingIn = (probes: readonly SentPacket<LabStream>[]): LabStream[] => [
    ...new Set(probes.filter(isLost).map(({ stream }) => stream)),
  ];
  const probes = await new Traffic(hosts, probed).sweep(each, PROBES_PER_SECOND.first);
  const pairs = new Set(probes.map(({ stream }) => stream));
  // The probes themselves can overflow a thin link or a busy switch. A black hole takes the same ones again.
  const suspects = losingIn(probes).filter(({ fate }) => fate !== "cut off");
  const again = suspects.slice(0, PROBES.mostAgain / each);
  const losingAgain = losingIn(await new Traffic(hosts, again).sweep(each, PROBES_PER_SECOND.again));
  const losing = losingIn(probes).filter((stream) => !again.includes(stream) || losingAgain.includes(stream));
  return {
    pairs: pairs.size,
    pairsDelivering: pairs.size - losing.length,
    pairsCutOff: [...pairs].filter(({ fate }) => fate === "cut off").length,
    pairsFailing: losing.filter(({ fate }) => fate !== "cut off").map(({ ingress, egress }) => ({ ingress, egress })),
  };
}

import type { MeasuredDemand } from "@sentinel/proto/api";
import type { MeasuredDemands } from "@sentinel/report/news";
import type { ClusterClient } from "@sentinel/runtime";

const MOST_LISTED = 500;

const staleThenLargest = (a: MeasuredDemand, b: MeasuredDemand): number =>
  Number(b.stale) - Number(a.stale) || b.rateMbps - a.rateMbps;

/** Sums them up piece by piece, as a network can have a million. */
export async function readMeasuredDemands(
  { topology }: ClusterClient,
  name: string,
  signal: AbortSignal,
): Promise<MeasuredDemands> {
  let listed: MeasuredDemand[] = [];
  let reportTime: Date | undefined;
  let [count, staleCount, totalMbps] = [0, 0, 0];
  for await (const piece of topology.streamMeasuredDemands({ name }, { signal })) {
    reportTime = piece.reportTime;
    count += piece.demands.length;
    for (const { stale, rateMbps } of piece.demands) {
      staleCount += Number(stale);
      totalMbps += rateMbps;
    }
    listed = listed.concat(piece.demands).sort(staleThenLargest).slice(0, MOST_LISTED);
  }
  return { reportTime, count, staleCount, totalMbps, listed };
}

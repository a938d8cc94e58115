// Takes in the switches' reports. Every report is kept, but only one that matters makes a revision.
import { checkDemands, fieldFault, pairKey } from "@sentinel/model";
import { SentinelError, type Demand } from "@sentinel/proto";
import type { MeasuredDemand, ReportMeasuredDemandsRequest } from "@sentinel/proto/api";
import type { Measurement } from "@sentinel/proto/records";
import { baselineIn, demandsIn, demandsRecordOf, existing, type Baselines } from "@sentinel/store";
import { checkSize, type EditPolicy } from "./edits.ts";
import { changeOnLinks, withMeasuredRates, within } from "./measured-rates.ts";
import type { Edit } from "./revisions.ts";

export interface MeasuringPolicy extends EditPolicy {
  readonly baselines: Baselines;
  /** A change on the links of up to this share of the peak makes no revision. */
  readonly leastChange: number;
}

const asStale = (figure: MeasuredDemand): MeasuredDemand => ({ ...figure, stale: true });

/** An agent that has stopped reporting cannot say that its figures are stale, so their age has to. */
export function figuresNow({ demands, reportTime, intervalMs }: Measurement): MeasuredDemand[] {
  return Date.now() - (reportTime?.getTime() ?? 0) > 2 * intervalMs ? demands.map(asStale) : demands;
}

export function reportingDemands(
  { name, intervalMs }: ReportMeasuredDemandsRequest,
  fresh: readonly MeasuredDemand[],
  { baselines, limits, compactFlows, leastChange }: MeasuringPolicy,
): Edit {
  if (intervalMs === 0) throw fieldFault("interval_ms", "must be above 0");
  const matters = async (before: readonly Demand[], after: readonly Demand[]): Promise<boolean> => {
    const { bodyRecord } = await baselines.read(name);
    return !bodyRecord || changeOnLinks(baselineIn(bodyRecord), before, after) > leastChange;
  };

  return async (networks) => {
    const { info, network, demandsRecord: oldRecord } = existing(name, await networks.readWithDemands(name));
    if (!info.measureDemands)
      throw new SentinelError("failed-precondition", `name: network ${name} was not put with measure_demands`);
    checkDemands(
      "demands",
      network,
      fresh.map((figure) => ({ ...figure, pinnedTunnels: [] })),
    );
    const reportTime = new Date();
    const earlier = within(network, (await networks.measurement(name))?.demands ?? []);
    const figures = new Map(earlier.map((figure) => [pairKey(figure), asStale(figure)]));
    for (const figure of fresh) figures.set(pairKey(figure), { ...figure, stale: false, measureTime: reportTime });

    const before = demandsIn(oldRecord);
    const demands = withMeasuredRates(network, before, fresh, info.headroom);
    checkSize(network, demands, limits);
    const demandsRecord = demandsRecordOf(demands, compactFlows);
    const isRevised = !demandsRecord.equals(oldRecord) && (await matters(before, demands));
    return {
      before: info,
      after: isRevised ? { info: { ...info, demandCount: demands.length }, demandsRecord } : undefined,
      measurement: { demands: [...figures.values()], reportTime, intervalMs },
    };
  };
}

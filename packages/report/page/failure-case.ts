import { CHANGE_STEPS } from "../src/model.ts";
import type { CaseDetails, Changes, Packed, Report, ReportFailure, ReportFlow } from "../src/model.ts";

export interface Victim {
  readonly tunnel: readonly number[];
  /** Undefined if no path is left. */
  readonly backup: readonly number[] | undefined;
  readonly transientMbps: number;
  readonly settledMbps: number;
}

/** One tunnel of a flow whose weights change. */
export interface WeightChange {
  readonly tunnel: readonly number[];
  /** A new path is one that the case of a risk adds. */
  readonly kind: "whole" | "broken" | "new path";
  readonly flowMbps: number;
  readonly before: number;
  readonly after: number;
}

export interface FailureCase extends ReportFailure {
  /** By link. */
  readonly utilization: Readonly<Record<"transient" | "settled" | "rescaling", readonly number[]>>;
  /** Largest first. */
  readonly victims: readonly Victim[];
  readonly weightChanges: readonly WeightChange[];
}

async function unpack<Value>(packed: Packed<Value>): Promise<Value> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return (await new Response(stream).json()) as Value;
}

function changed(baseline: readonly number[], changes: Changes): number[] {
  const utilization = [...baseline];
  for (let at = 0, link = 0; at < changes.length; at += 2) {
    link += changes[at];
    utilization[link] = changes[at + 1] / CHANGE_STEPS;
  }
  return utilization;
}

/** Returns a function that unpacks a failure of the report. */
export function caseOpener(report: Report): (failure: ReportFailure) => Promise<FailureCase> {
  const baseline = report.links.map((link) => link.baseline);
  let unpacking: Promise<readonly ReportFlow[]> | undefined;
  return async (failure) => {
    const [flows, details, rescaled = []] = await Promise.all([
      (unpacking ??= unpack(report.flows)),
      unpack(failure.details),
      failure.rescaling && unpack(failure.rescaling.changes),
    ]);
    const utilization = {
      transient: changed(baseline, details.transient),
      settled: changed(baseline, details.settled ?? details.transient),
      rescaling: changed(report.rescalingBaseline ?? baseline, rescaled),
    };
    return {
      ...failure,
      utilization,
      victims: victimsIn(details, flows),
      weightChanges: changesIn(failure, details, flows),
    };
  };
}

function victimsIn({ victims, backups, reweights }: CaseDetails, flows: readonly ReportFlow[]): Victim[] {
  const newWeights = new Map(reweights.map(({ flow, weights }) => [flow, weights]));
  const all: Victim[] = [];
  for (let at = 0, flow = 0; at < victims.length; at += 3) {
    const [step, ordinal, backup] = victims.slice(at, at + 3);
    flow += step;
    const [rateMbps, tunnels] = flows[flow];
    const [weight, tunnel] = tunnels[ordinal];
    all.push({
      tunnel,
      backup: backup < 0 ? undefined : backups[backup],
      transientMbps: rateMbps * weight,
      settledMbps: rateMbps * (newWeights.get(flow)?.[ordinal] ?? weight),
    });
  }
  return all.sort((a, b) => b.transientMbps - a.transientMbps);
}

function changesIn(
  { links }: ReportFailure,
  { reweights, paths = [] }: CaseDetails,
  flows: readonly ReportFlow[],
): WeightChange[] {
  const all = reweights.flatMap(({ flow, weights }) => {
    const [flowMbps, tunnels] = flows[flow];
    return tunnels.map(([before, tunnel], ordinal): WeightChange => {
      const kind = tunnel.some((link) => links.includes(link)) ? "broken" : "whole";
      return { tunnel, kind, flowMbps, before, after: weights[ordinal] };
    });
  });
  const added = paths.map(([flow, after, tunnel]): WeightChange => ({
    tunnel,
    kind: "new path",
    flowMbps: flows[flow][0],
    before: 0,
    after,
  }));
  return [...all, ...added].filter(({ before, after }) => before !== after).sort((a, b) => b.flowMbps - a.flowMbps);
}

import { sum } from "@sentinel/model";
import { isUnavailable, type Context } from "@sentinel/runtime";
import { Baselines, Networks, Plans } from "@sentinel/store";
import { Gauge } from "prom-client";
import { JobQueue } from "./job-queue.ts";
import { LANES } from "./lanes.ts";

const HELP = {
  sentinel_plan_safe: "1 if the active plan loses no traffic, with no further failure or once any one has settled.",
  sentinel_lossy_failures: "How many circuits and risks would lose traffic once settled.",
  sentinel_transient_overloads: "How many circuits and risks would overload a link before the weights change.",
  sentinel_congestion_mbps: "The traffic that overloaded links cannot carry even now.",
  sentinel_worst_cut_off_mbps: "What the failure that loses most would leave no path, a dead switch's own aside.",
  sentinel_worst_avoidable_mbps: "What that failure would lose although it has a path.",
  sentinel_worst_congestion_mbps: "What overloaded links could not carry after that failure.",
  sentinel_baseline_age_seconds:
    "Since the baseline was last computed. It stays below the TE interval unless it is external.",
  sentinel_plan_age_seconds: "Since the active plan became ready. It grows for as long as nothing changes.",
  sentinel_plan_duration_seconds: "How long the active plan took, its baseline included.",
  sentinel_plan_revisions_behind: "How many revisions the newest ready plan is behind the network.",
  sentinel_plan_failed: "1 if the last plan to finish has failed.",
  sentinel_plan_pinned: "1 while an operator has pinned a plan.",
  sentinel_baseline_utilization: "The active plan's peak with no further failure.",
  sentinel_worst_utilization: "The active plan's highest settled peak after the failure of any one circuit or risk.",
  sentinel_unprotected_mbps: "The most traffic that the failure of any one circuit would lose.",
  sentinel_risks: "How many risks the active plan has a case for.",
  sentinel_risk_cut_off_mbps: "The most traffic that any one risk would leave no path.",
  sentinel_risk_avoidable_mbps: "The most traffic with a path that the switches alone would lose under any one risk.",
  sentinel_unroutable_mbps: "The traffic that has no path even now.",
} as const;

type Figures = Partial<Record<keyof typeof HELP, number>>;

const secondsSince = (time: Date | undefined): number | undefined => time && (Date.now() - time.getTime()) / 1000;

async function figuresOf({ database }: Context, name: string): Promise<Figures> {
  const plans = new Plans(database);
  const [network, baseline, state] = await Promise.all([
    new Networks(database).info(name),
    new Baselines(database).head(name),
    plans.state(name),
  ]);
  const [active, ready] = await Promise.all([plans.info(name, state.active), plans.info(name, state.ready)]);
  const { baselineMs = 0, casesMs = 0, assemblyMs = 0 } = active?.timings ?? {};
  const { verdict } = active ?? {};
  const { baseline: now, worst } = verdict ?? {};
  return {
    sentinel_plan_safe: verdict && Number(verdict.safe),
    sentinel_lossy_failures: verdict?.lossyCount,
    sentinel_transient_overloads: verdict?.transientOverloadCount,
    sentinel_congestion_mbps: now?.congestionMbps,
    sentinel_worst_cut_off_mbps: worst && worst.cutOffMbps - worst.deadSwitchMbps,
    sentinel_worst_avoidable_mbps: worst?.avoidableMbps,
    sentinel_worst_congestion_mbps: worst?.congestionMbps,
    sentinel_baseline_age_seconds: secondsSince(baseline.info?.computeTime),
    sentinel_plan_age_seconds: secondsSince(active?.endTime),
    sentinel_plan_duration_seconds: active && (baselineMs + casesMs + assemblyMs) / 1000,
    sentinel_plan_revisions_behind: network && network.revision - (ready?.revision ?? 0),
    sentinel_plan_failed: Number(state.finished !== state.ready),
    sentinel_plan_pinned: Number(state.pinned !== undefined),
    sentinel_baseline_utilization: active?.baselineUtilization,
    sentinel_worst_utilization: active?.worstUtilization,
    sentinel_unprotected_mbps: active?.unprotectedMbps,
    sentinel_risks: active?.riskCount,
    sentinel_risk_cut_off_mbps: active?.riskCutOffMbps,
    sentinel_risk_avoidable_mbps: active?.riskAvoidableMbps,
    sentinel_unroutable_mbps: active?.unroutableMbps,
  };
}

/** What cannot be read is left out, rather than shown as it once was. */
function unlessAway(error: unknown): undefined {
  if (isUnavailable(error)) return undefined;
  throw error;
}

/** All are read from Redis and NATS at each scrape, so every planner gives the same. */
export function registerMetrics(context: Context): void {
  const registers = [context.metrics];
  const read = async (): Promise<(readonly [string, Figures])[]> =>
    Promise.all(
      (await new Networks(context.database).names()).map(
        async (name) => [name, await figuresOf(context, name)] as const,
      ),
    );
  // The gauges of one scrape share one reading.
  let reading: Promise<Awaited<ReturnType<typeof read>> | undefined> | undefined;
  for (const name of Object.keys(HELP) as (keyof typeof HELP)[])
    new Gauge({
      ...{ name, help: HELP[name], labelNames: ["network"], registers },
      async collect() {
        const networks = await (reading ??= read()
          .catch(unlessAway)
          .finally(() => (reading = undefined)));
        this.reset();
        for (const [network, { [name]: value }] of networks ?? [])
          if (value !== undefined) this.set({ network }, value);
      },
    });

  const [routine, urgent] = LANES.map((lane) => new JobQueue(context, lane));
  new Gauge({
    ...{
      name: "sentinel_queue_depth",
      help: "Jobs that wait or are with a worker. Quick jobs that share a message count as one.",
      registers,
    },
    async collect() {
      const depth = await Promise.all([routine.depth(), urgent.depth().catch(() => 0)]).then(sum, unlessAway);
      if (depth === undefined) this.remove();
      else this.set(depth);
    },
  });
}

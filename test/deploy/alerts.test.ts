// The alerts, as Prometheus itself evaluates them.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

const FILE = inRepository("deploy/prometheus/alerts.yaml");
const ALERTS = parse(readFileSync(FILE, "utf8")).groups[0].rules.map(({ alert }) => alert);
const wan = (name) => `${name}{network="wan"}`;
const APART = 'link_apart{network="wan",circuit="a--b",from="a"}';
const CONGESTION = 'losing_mbps{network="wan",cause="congestion"}';
const HEALTHY = {
  ...{ agent_active: 1, queue_depth: 0, ready: 1, redis_usable: 1, redis_durable: 1, redis_memory_ratio: 0.1 },
  ...{ [wan("plan_revisions_behind")]: 0, [wan("plan_age_seconds")]: 9000, [wan("plan_failed")]: 0 },
  ...{ [wan("switches_planned")]: 3, [wan("switches_in_sync")]: 3, [wan("circuits_unreported")]: 0 },
  ...{ [wan("unroutable_mbps")]: 0, [wan("baseline_utilization")]: 0.5 },
  ...{ [wan("demands_stale")]: 0, [APART]: 0, [CONGESTION]: 0, [wan("plan_safe")]: 1 },
};
/** What differs from a healthy cluster for twenty minutes, and the one alert that must then fire. */
const CASES = [
  [{}, undefined],
  [{ [wan("plan_revisions_behind")]: 1, [wan("plan_age_seconds")]: 5 }, undefined],
  [{ [wan("plan_revisions_behind")]: 1 }, "SentinelPlanningStuck"],
  [{ [wan("plan_revisions_behind")]: 1, [wan("plan_age_seconds")]: undefined }, "SentinelPlanningStuck"],
  [{ [wan("plan_failed")]: 1 }, "SentinelPlanningStuck"],
  [{ agent_active: 0 }, "SentinelNoActiveAgent"],
  [{ queue_depth: undefined }, "SentinelPlannerBlind"],
  [{ [wan("switches_in_sync")]: 2 }, "SentinelSwitchesOutOfSync"],
  [{ 'switch_awaited{network="wan",switch="a"}': 1 }, "SentinelPlanHeldUp"],
  [{ [wan("circuits_unreported")]: 1 }, "SentinelLinkStateUnreported"],
  [{ 'circuit_miscabled{network="wan",circuit="a--b"}': 1 }, "SentinelCircuitMiscabled"],
  [{ ready: 0, redis_usable: 0 }, "SentinelRedisUnusable"],
  [{ ready: 0 }, "SentinelServiceNotReady"],
  [{ redis_durable: 0 }, "SentinelRedisAtRisk"],
  [{ redis_memory_ratio: 0.9 }, "SentinelRedisAtRisk"],
  [{ [wan("risk_avoidable_mbps")]: 5 }, "SentinelRiskUnprotected"],
  [{ [wan("unroutable_mbps")]: 5 }, "SentinelTrafficAtRisk"],
  [{ [CONGESTION]: 5 }, "SentinelLosingTraffic"],
  [{ 'switch_cut_off{network="wan",switch="a"}': 1 }, "SentinelLosingTraffic"],
  [{ [wan("plan_safe")]: 0 }, "SentinelPlanNotSafe"],
  [{ [APART]: 1 }, "SentinelLoadApartFromPlan"],
  [{ [APART]: 0.2 }, undefined],
  [{ [wan("demands_stale")]: 5 }, "SentinelDemandsStale"],
];

test.each(CASES)("with %j, what fires is %s", (changes, alert) => {
  const series = Object.entries({ ...HEALTHY, ...changes }).filter(([, value]) => value !== undefined);
  const firing = {
    expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
    eval_time: "20m",
    exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [],
  };
  const input_series = series.map(([name, value]) => ({ series: `sentinel_${name}`, values: `${value}+0x20` }));
  const spec = { rule_files: [FILE], tests: [{ interval: "1m", input_series, promql_expr_test: [firing] }] };
  const run = spawnSync("promtool", ["test", "rules", scratch()("alerts.test.yaml", stringify(spec))], {
    encoding: "utf8",
  });
  expect(run.status, `${run.stdout}${run.stderr}`).toBe(0);
});

test("every alert has a case here, and a line in the manual", () => {
  const manual = readFileSync(inRepository("docs/monitoring.md"), "utf8");
  expect(new Set(CASES.flatMap(([, alert]) => alert ?? []))).toEqual(new Set(ALERTS));
  expect(ALERTS.filter((alert) => !manual.includes(alert))).toEqual([]);
});

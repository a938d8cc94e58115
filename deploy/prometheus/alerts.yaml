groups:
  - name: sentinel
    rules:
      - alert: SentinelNoActiveAgent
        expr: (max(sentinel_agent_active) or vector(0)) < 1
        for: 1m
        labels: { severity: page }
        annotations:
          summary: No agent is active. Switches still fail over, but no weights change and no plan goes in.
      - alert: SentinelPlanningStuck
        expr: max by (network) (sentinel_plan_revisions_behind) > 0 and on (network) min by (network) (sentinel_plan_age_seconds) > 600 or max by (network) (sentinel_plan_failed) > 0
        for: 5m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.network }} has changed and has no plan for it, so the next failure may not be protected."
      - alert: SentinelPlannerBlind
        expr: absent(sentinel_queue_depth) or (sentinel_switches_planned unless on (network) sentinel_plan_revisions_behind)
        for: 5m
        labels: { severity: page }
        annotations:
          summary: The planner is down, or cannot reach Redis or NATS.
      - alert: SentinelSwitchesOutOfSync
        expr: sentinel_switches_in_sync < sentinel_switches_planned
        for: 5m
        labels: { severity: page }
        annotations:
          summary: Switches of {{ $labels.network }} lack the active plan. `sentinel status` names them.
      - alert: SentinelTrafficAtRisk
        expr: max by (network) (sentinel_unroutable_mbps) > 0 or max by (network) (sentinel_baseline_utilization) > 1.01
        for: 2m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.network }} has traffic with no path, or a link above its capacity, as it stands now."

groups:
  - name: sentinel
    rules:
      - alert: SentinelNoActiveAgent
        expr: (max(sentinel_agent_active) or vector(0)) < 1
        for: 1m
        labels: { severity: page }
        annotations:
          summary: No agent is active. Switches still fail over, but no weights change and no plan goes in.
      # Before its first plan a network has no plan age at all.
      - alert: SentinelPlanningStuck
        expr: (max by (network) (sentinel_plan_revisions_behind) != 0 unless min by (network) (sentinel_plan_age_seconds) <= 600) or max by (network) (sentinel_plan_failed) > 0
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
      - alert: SentinelPlanHeldUp
        expr: max by (network, switch) (sentinel_switch_awaited) > 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: >-
            {{ $labels.network }} keeps its old plan, because switch {{ $labels.switch }} is not connected. Mend its control
            channel, or give up its traffic with `sentinel network drain {{ $labels.network }} {{ $labels.switch }}`.
      - alert: SentinelLinkStateUnreported
        expr: max by (network) (sentinel_circuits_unreported) > 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: Circuits of {{ $labels.network }} have failed or recovered, and topology does not take the news.
      - alert: SentinelCircuitMiscabled
        expr: max by (network, circuit) (sentinel_circuit_miscabled) > 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: >-
            The cable of {{ $labels.circuit }} leads to the wrong port, so {{ $labels.network }} does without it.
            `sentinel status {{ $labels.network }}` says where it leads.
      - alert: SentinelRedisUnusable
        expr: min(sentinel_redis_usable) == 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: Redis is unreachable, a replica, full or unfit. The services' /readyz and logs say which.
      - alert: SentinelServiceNotReady
        expr: sentinel_ready == 0 unless sentinel_redis_usable == 0
        for: 5m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz says why."
      - alert: SentinelLosingTraffic
        expr: sum by (network) (sentinel_losing_mbps) > 0 or max by (network) (sentinel_switch_cut_off) > 0
        for: 1m
        labels: { severity: page }
        annotations:
          summary: >-
            {{ $labels.network }} is losing traffic, or has a switch that is cut off.
            `sentinel status {{ $labels.network }}` says how much, and names the switches.
      - alert: SentinelRedisAtRisk
        expr: min(sentinel_redis_durable) == 0 or max(sentinel_redis_memory_ratio) > 0.8
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: Redis is nearly full, or is set up so that it may lose writes.
      - alert: SentinelTrafficAtRisk
        expr: max by (network) (sentinel_unroutable_mbps) > 0 or max by (network) (sentinel_baseline_utilization) > 1.01
        for: 2m
        labels: { severity: page }
        annotations:
          summary: "{{ $labels.network }} has traffic with no path, or a link above its capacity, as it stands now."
      - alert: SentinelPlanNotSafe
        expr: min by (network) (sentinel_plan_safe) == 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: >-
            One failure would make {{ $labels.network }} lose traffic, or it does already.
            `sentinel plans get {{ $labels.network }}` names the worst.
      - alert: SentinelRiskUnprotected
        expr: max by (network) (sentinel_risk_avoidable_mbps) > 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: Under one risk of {{ $labels.network }}, the switches alone would lose traffic that still has a path.
      # Single readings come and go with bursts of traffic, so this goes by most of them.
      - alert: SentinelLoadApartFromPlan
        expr: max by (network, circuit, from) (avg_over_time(sentinel_link_apart[5m])) > 0.5
        for: 12m
        labels: { severity: ticket }
        annotations:
          summary: >-
            {{ $labels.circuit }} does not carry from {{ $labels.from }} what the plan of {{ $labels.network }} expects.
            `sentinel status {{ $labels.network }} --loads` shows both loads.
      - alert: SentinelDemandsStale
        expr: max by (network) (sentinel_demands_stale) > 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: Flows of {{ $labels.network }} are planned at old rates. `sentinel network demands` names them.

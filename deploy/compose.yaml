# A trial on one machine: docker compose -f deploy/compose.yaml up --build
# It has no TLS and no tokens, so it publishes ports on loopback only, where the command looks by default.
x-service: &service
  image: sentinel:0.1.0
  # Topology builds it for all of them: several builds of one tag collide.
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  environment:
    SENTINEL_REDIS_URL: redis://redis:6379
    SENTINEL_NATS_URL: nats://nats:4222
    SENTINEL_TOPOLOGY_ADDRESS: topology:7100
    SENTINEL_LISTEN: 0.0.0.0:7100
    SENTINEL_OPENFLOW_LISTEN: 0.0.0.0:6653
    SENTINEL_METRICS_LISTEN: 127.0.0.1:9100
    SENTINEL_INSECURE: "true"
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9100/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s

services:
  redis:
    image: redis:7-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --save, "", --maxmemory, 2gb]
    restart: unless-stopped
    volumes: ["redis:/data"]
  nats:
    image: nats:2.10-alpine
    command: [--jetstream, --store_dir, /data]
    restart: unless-stopped
    volumes: ["nats:/data"]
  topology:
    <<: *service
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [serve, topology]
    ports: ["127.0.0.1:7101:7100"]
  baseline-te:
    <<: *service
    command: [serve, baseline-te]
    ports: ["127.0.0.1:7102:7100"]
  failure-planner:
    <<: *service
    command: [serve, failure-planner]
    ports: ["127.0.0.1:7103:7100"]
  switch-agent:
    <<: *service
    command: [serve, switch-agent]
    ports: ["127.0.0.1:7104:7100", "127.0.0.1:6653:6653"]
  worker:
    <<: *service
    command: [serve, worker]
    deploy: { replicas: 2 }
  # At http://127.0.0.1:7106. Without TLS it listens only on loopback, which no published port leads to. So it shares
  # the machine's network, and finds the services as the command does. Docker Desktop must have host networking on.
  dashboard:
    <<: *service
    command: [serve, dashboard]
    network_mode: host
    environment:
      SENTINEL_METRICS_LISTEN: 127.0.0.1:9106
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9106/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s

volumes:
  redis:
  nats:

# The services refuse to start until an overlay gives them TLS or waives it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sentinel
resources:
  - topology.yaml
  - baseline-te.yaml
  - failure-planner.yaml
  - worker.yaml
  - switch-agent.yaml
  - dashboard.yaml
  - redis.yaml
  - nats.yaml
  - network-policies.yaml
images:
  - { name: sentinel, newTag: 0.1.0 }
configMapGenerator:
  - name: sentinel-settings
    literals:
      - SENTINEL_REDIS_URL=redis://redis:6379
      - SENTINEL_REDIS_PASSWORD_FILE=/run/sentinel/secrets/redis-password
      - SENTINEL_NATS_URL=nats://nats:4222
      - SENTINEL_NATS_USER=sentinel
      - SENTINEL_NATS_PASSWORD_FILE=/run/sentinel/secrets/nats-password
      - SENTINEL_READ_TOKENS_FILE=/run/sentinel/secrets/read-tokens
      - SENTINEL_WRITE_TOKENS_FILE=/run/sentinel/secrets/write-tokens
      - SENTINEL_TOPOLOGY_ADDRESS=topology:7101
      - SENTINEL_METRICS_INSECURE=true

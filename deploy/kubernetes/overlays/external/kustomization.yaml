# Production with a Redis and a NATS of your own. Put their addresses here, and their authority in ca.crt.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sentinel
resources:
  - ../production
configMapGenerator:
  - name: sentinel-settings
    behavior: merge
    literals:
      - SENTINEL_REDIS_URL=rediss://redis.example:6379
      - SENTINEL_NATS_URL=tls://nats.example:4222
patches:
  - target: { kind: StatefulSet, name: redis|nats }
    patch: "{ $patch: delete, apiVersion: apps/v1, kind: StatefulSet, metadata: { name: any } }"
  - target: { kind: Service, name: redis|nats }
    patch: "{ $patch: delete, apiVersion: v1, kind: Service, metadata: { name: any } }"
  - target: { kind: NetworkPolicy, name: stores }
    patch: "{ $patch: delete, apiVersion: networking.k8s.io/v1, kind: NetworkPolicy, metadata: { name: any } }"

apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: worker }
spec:
  scaleTargetRef: { name: worker }
  pollingInterval: 5
  # The workers create the consumer that is watched here, so there must always be one.
  minReplicaCount: 2
  maxReplicaCount: 64
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.sentinel.svc:8222
        account: $G
        stream: SENTINEL_JOBS
        consumer: workers
        lagThreshold: "50"

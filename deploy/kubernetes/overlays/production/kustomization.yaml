# TLS everywhere, from the secrets sentinel-tls and sentinel-openflow-tls.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sentinel
resources:
  - ../../base
replicas:
  - { name: topology, count: 2 }
  - { name: failure-planner, count: 2 }
configMapGenerator:
  - name: sentinel-settings
    behavior: merge
    literals:
      - SENTINEL_TLS_CERT_FILE=/run/sentinel/tls/tls.crt
      - SENTINEL_TLS_KEY_FILE=/run/sentinel/tls/tls.key
      - SENTINEL_TLS_CA_FILE=/run/sentinel/tls/ca.crt
      - SENTINEL_TLS_CLIENT_CA_FILE=/run/sentinel/tls/ca.crt
      - SENTINEL_REDIS_URL=rediss://redis:6379
      - SENTINEL_REDIS_TLS_CA_FILE=/run/sentinel/tls/ca.crt
      - SENTINEL_NATS_URL=tls://nats:4222
      - SENTINEL_NATS_TLS_CA_FILE=/run/sentinel/tls/ca.crt
patches:
  - target: { labelSelector: app.kubernetes.io/component }
    path: certificate.yaml
  - path: switch-agent.yaml
  - path: dashboard.yaml
  - target: { kind: Service, name: openflow-. }
    patch: |
      - { op: add, path: /spec/type, value: LoadBalancer }
      - { op: add, path: /spec/externalTrafficPolicy, value: Local }
  - target: { kind: StatefulSet, name: redis }
    patch: |
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--port" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "0" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tls-port" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "6379" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tls-cert-file" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "/run/sentinel/tls/tls.crt" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tls-key-file" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "/run/sentinel/tls/tls.key" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tls-auth-clients" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "no" }
  - target: { kind: StatefulSet, name: nats }
    patch: |
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tls" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tlscert=/run/sentinel/tls/tls.crt" }
      - { op: add, path: /spec/template/spec/containers/0/args/-, value: "--tlskey=/run/sentinel/tls/tls.key" }

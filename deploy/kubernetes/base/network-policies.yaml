# Nothing gets in but what the other policies allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: closed }
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
# Only the services reach Redis and NATS.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: stores }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/component: store } }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: { matchLabels: { app.kubernetes.io/component: service } }
      ports: [{ port: redis }, { port: nats }]
---
# The API is for the agents and the dashboard, and for namespaces that are labelled as clients.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: api }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/component: service } }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: { matchLabels: { app.kubernetes.io/name: switch-agent } }
        - podSelector: { matchLabels: { app.kubernetes.io/name: dashboard } }
        - namespaceSelector: { matchLabels: { sentinel/client: "true" } }
      ports: [{ port: grpc }]
---
# The dashboard's page is for namespaces that are labelled as viewers, such as that of an ingress controller.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: viewers }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/name: dashboard } }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector: { matchLabels: { sentinel/viewer: "true" } }
      ports: [{ port: page }]
---
# Metrics are for namespaces that are labelled as monitoring.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: monitoring }
spec:
  podSelector: {}
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector: { matchLabels: { sentinel/monitoring: "true" } }
      ports: [{ port: metrics }, { port: monitor }]
---
# Add the addresses of your switches here, as `from` with an ipBlock.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: switches }
spec:
  podSelector: { matchLabels: { app.kubernetes.io/name: switch-agent } }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: openflow }]

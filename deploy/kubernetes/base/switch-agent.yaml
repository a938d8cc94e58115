# Every switch connects to both agents, so each has a Service of its own. An agent is ready only once the switches of
# the other have reached it, so the Services must lead to it before then.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: switch-agent
  labels: { app.kubernetes.io/name: switch-agent, app.kubernetes.io/component: service }
spec:
  replicas: 2
  serviceName: switch-agent
  podManagementPolicy: Parallel
  # For when the agents cannot ask each other: longer than a load balancer's check and a switch's wait to reconnect.
  minReadySeconds: 30
  selector: { matchLabels: { app.kubernetes.io/name: switch-agent } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: switch-agent, app.kubernetes.io/component: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9104" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector: { matchLabels: { app.kubernetes.io/name: switch-agent } }
      volumes:
        - { name: secrets, secret: { secretName: sentinel-secrets } }
      containers:
        - name: main
          image: sentinel
          args: [serve, switch-agent]
          envFrom:
            - configMapRef: { name: sentinel-settings }
          env:
            - { name: SENTINEL_LISTEN, value: "0.0.0.0:7104" }
            - { name: SENTINEL_METRICS_LISTEN, value: "0.0.0.0:9104" }
            - { name: SENTINEL_OPENFLOW_LISTEN, value: "0.0.0.0:6653" }
            - { name: SENTINEL_TOKEN_FILE, value: /run/sentinel/secrets/write-tokens }
          ports:
            - { name: grpc, containerPort: 7104 }
            - { name: metrics, containerPort: 9104 }
            - { name: openflow, containerPort: 6653 }
          readinessProbe: { httpGet: { path: /readyz, port: metrics }, periodSeconds: 5, timeoutSeconds: 5 }
          livenessProbe:
            { httpGet: { path: /livez, port: metrics }, periodSeconds: 10, timeoutSeconds: 10, failureThreshold: 6 }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: secrets, mountPath: /run/sentinel/secrets, readOnly: true }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata: { name: switch-agent }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: switch-agent }
  ports:
    - { name: grpc, port: 7104, targetPort: grpc }
---
apiVersion: v1
kind: Service
metadata: { name: openflow-0 }
spec:
  publishNotReadyAddresses: true
  selector: { statefulset.kubernetes.io/pod-name: switch-agent-0 }
  ports:
    - { name: openflow, port: 6653, targetPort: openflow }
---
apiVersion: v1
kind: Service
metadata: { name: openflow-1 }
spec:
  publishNotReadyAddresses: true
  selector: { statefulset.kubernetes.io/pod-name: switch-agent-1 }
  ports:
    - { name: openflow, port: 6653, targetPort: openflow }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: switch-agent }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: switch-agent } }

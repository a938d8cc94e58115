# It listens on the pod's loopback, which `kubectl port-forward` reaches, until an overlay gives it TLS and a token.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: dashboard
  labels: { app.kubernetes.io/name: dashboard, app.kubernetes.io/component: client }
spec:
  # A page fetches its figures from the process that sends it the news, so more than one needs sticky sessions.
  replicas: 1
  selector: { matchLabels: { app.kubernetes.io/name: dashboard } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: dashboard, app.kubernetes.io/component: client }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9106" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - name: secrets
          secret: { secretName: sentinel-secrets, items: [{ key: read-tokens, path: read-tokens }] }
      containers:
        - name: main
          image: sentinel
          args: [serve, dashboard]
          envFrom:
            - configMapRef: { name: sentinel-settings }
          env:
            - { name: SENTINEL_FAILURE_PLANNER_ADDRESS, value: "failure-planner:7103" }
            - { name: SENTINEL_SWITCH_AGENT_ADDRESSES, value: "switch-agent:7104" }
            - { name: SENTINEL_TOKEN_FILE, value: /run/sentinel/secrets/read-tokens }
            - { name: SENTINEL_METRICS_LISTEN, value: "0.0.0.0:9106" }
            # sentinel-settings names this file, which the dashboard is not given.
            - { name: SENTINEL_WRITE_TOKENS_FILE, value: "" }
          ports:
            - { name: page, containerPort: 7106 }
            - { name: metrics, containerPort: 9106 }
          readinessProbe: { httpGet: { path: /readyz, port: metrics }, periodSeconds: 5, timeoutSeconds: 5 }
          livenessProbe:
            { httpGet: { path: /livez, port: metrics }, periodSeconds: 10, timeoutSeconds: 10, failureThreshold: 6 }
          resources:
            requests: { cpu: 50m, memory: 256Mi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: secrets, mountPath: /run/sentinel/secrets, readOnly: true }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata: { name: dashboard }
spec:
  selector: { app.kubernetes.io/name: dashboard }
  ports:
    - { name: page, port: 7106, targetPort: page }

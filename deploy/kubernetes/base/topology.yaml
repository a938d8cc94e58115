apiVersion: apps/v1
kind: Deployment
metadata:
  name: topology
  labels: { app.kubernetes.io/name: topology, app.kubernetes.io/component: service }
spec:
  replicas: 1
  selector: { matchLabels: { app.kubernetes.io/name: topology } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: topology, app.kubernetes.io/component: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9101" }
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
        - { name: secrets, secret: { secretName: sentinel-secrets } }
      containers:
        - name: main
          image: sentinel
          args: [serve, topology]
          envFrom:
            - configMapRef: { name: sentinel-settings }
          env:
            - { name: SENTINEL_LISTEN, value: "0.0.0.0:7101" }
            - { name: SENTINEL_METRICS_LISTEN, value: "0.0.0.0:9101" }
          ports:
            - { name: grpc, containerPort: 7101 }
            - { name: metrics, containerPort: 9101 }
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
metadata: { name: topology }
spec:
  selector: { app.kubernetes.io/name: topology }
  ports:
    - { name: grpc, port: 7101, targetPort: grpc }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: topology }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: topology } }

# The autoscaler sets the replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
  labels: { app.kubernetes.io/name: worker, app.kubernetes.io/component: service }
spec:
  selector: { matchLabels: { app.kubernetes.io/name: worker } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: worker, app.kubernetes.io/component: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9105" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      # On SIGTERM it finishes the jobs that it holds. Any that are cut off go to another worker.
      terminationGracePeriodSeconds: 60
      volumes:
        - { name: secrets, secret: { secretName: sentinel-secrets } }
      containers:
        - name: main
          image: sentinel
          args: [serve, worker]
          envFrom:
            - configMapRef: { name: sentinel-settings }
          env:
            - { name: SENTINEL_LISTEN, value: "0.0.0.0:7105" }
            - { name: SENTINEL_METRICS_LISTEN, value: "0.0.0.0:9105" }
          ports:
            - { name: grpc, containerPort: 7105 }
            - { name: metrics, containerPort: 9105 }
          readinessProbe: { httpGet: { path: /readyz, port: metrics }, periodSeconds: 5, timeoutSeconds: 5 }
          livenessProbe:
            { httpGet: { path: /livez, port: metrics }, periodSeconds: 10, timeoutSeconds: 10, failureThreshold: 6 }
          resources:
            requests: { cpu: 500m, memory: 384Mi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: secrets, mountPath: /run/sentinel/secrets, readOnly: true }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: worker }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: worker } }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: worker }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: worker }
  minReplicas: 2
  maxReplicas: 16
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: Utilization, averageUtilization: 70 } }

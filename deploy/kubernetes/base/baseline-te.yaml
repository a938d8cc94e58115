apiVersion: apps/v1
kind: Deployment
metadata:
  name: baseline-te
  labels: { app.kubernetes.io/name: baseline-te, app.kubernetes.io/component: service }
spec:
  replicas: 1
  selector: { matchLabels: { app.kubernetes.io/name: baseline-te } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: baseline-te, app.kubernetes.io/component: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9102" }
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
          args: [serve, baseline-te]
          envFrom:
            - configMapRef: { name: sentinel-settings }
          env:
            - { name: SENTINEL_LISTEN, value: "0.0.0.0:7102" }
            - { name: SENTINEL_METRICS_LISTEN, value: "0.0.0.0:9102" }
          ports:
            - { name: grpc, containerPort: 7102 }
            - { name: metrics, containerPort: 9102 }
          readinessProbe: { httpGet: { path: /readyz, port: metrics }, periodSeconds: 5, timeoutSeconds: 5 }
          livenessProbe:
            { httpGet: { path: /livez, port: metrics }, periodSeconds: 10, timeoutSeconds: 10, failureThreshold: 6 }
          resources:
            requests: { cpu: 250m, memory: 576Mi }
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
metadata: { name: baseline-te }
spec:
  selector: { app.kubernetes.io/name: baseline-te }
  ports:
    - { name: grpc, port: 7102, targetPort: grpc }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: baseline-te }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app.kubernetes.io/name: baseline-te } }

apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
  labels: { app.kubernetes.io/name: nats, app.kubernetes.io/component: store }
spec:
  replicas: 1
  serviceName: nats
  selector: { matchLabels: { app.kubernetes.io/name: nats } }
  template:
    metadata:
      labels: { app.kubernetes.io/name: nats, app.kubernetes.io/component: store }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: main
          image: nats:2.10-alpine
          command: [nats-server]
          args: [--jetstream, --store_dir, /mnt/nats, --http_port, "8222", --user, sentinel, --pass, $(PASSWORD)]
          env:
            - name: PASSWORD
              valueFrom: { secretKeyRef: { name: sentinel-secrets, key: nats-password } }
          ports:
            - { name: nats, containerPort: 4222 }
            - { name: monitor, containerPort: 8222 }
          readinessProbe: { httpGet: { path: /healthz, port: monitor }, periodSeconds: 5 }
          livenessProbe: { httpGet: { path: /varz, port: monitor }, periodSeconds: 10, failureThreshold: 6 }
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: data, mountPath: /mnt/nats }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 1Gi } }
---
apiVersion: v1
kind: Service
metadata: { name: nats }
spec:
  selector: { app.kubernetes.io/name: nats }
  ports:
    - { name: nats, port: 4222, targetPort: nats }
    - { name: monitor, port: 8222, targetPort: monitor }

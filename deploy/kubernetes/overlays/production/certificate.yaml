# For every workload.
apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  template:
    spec:
      volumes:
        - { name: tls, secret: { secretName: sentinel-tls } }
      containers:
        - name: main
          volumeMounts:
            - { name: tls, mountPath: /run/sentinel/tls, readOnly: true }

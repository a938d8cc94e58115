# The switches have an authority of their own, so that a switch's certificate does not open the API.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: switch-agent }
spec:
  template:
    spec:
      volumes:
        - { name: openflow-tls, secret: { secretName: sentinel-openflow-tls } }
      containers:
        - name: main
          env:
            - { name: SENTINEL_OPENFLOW_TLS_CERT_FILE, value: /run/sentinel/openflow/tls.crt }
            - { name: SENTINEL_OPENFLOW_TLS_KEY_FILE, value: /run/sentinel/openflow/tls.key }
            - { name: SENTINEL_OPENFLOW_TLS_CA_FILE, value: /run/sentinel/openflow/ca.crt }
          volumeMounts:
            - { name: openflow-tls, mountPath: /run/sentinel/openflow, readOnly: true }

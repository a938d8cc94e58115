# Browsers log in with a token from the secret sentinel-dashboard. Add the names by which they reach it to the hosts.
apiVersion: apps/v1
kind: Deployment
metadata: { name: dashboard }
spec:
  template:
    spec:
      volumes:
        - { name: login, secret: { secretName: sentinel-dashboard } }
      containers:
        - name: main
          env:
            - { name: SENTINEL_DASHBOARD_LISTEN, value: "0.0.0.0:7106" }
            - { name: SENTINEL_DASHBOARD_HOSTS, value: "dashboard,dashboard.sentinel,dashboard.sentinel.svc" }
            - { name: SENTINEL_DASHBOARD_TLS_CERT_FILE, value: /run/sentinel/tls/tls.crt }
            - { name: SENTINEL_DASHBOARD_TLS_KEY_FILE, value: /run/sentinel/tls/tls.key }
            - { name: SENTINEL_DASHBOARD_TOKENS_FILE, value: /run/sentinel/dashboard/tokens }
          volumeMounts:
            - { name: login, mountPath: /run/sentinel/dashboard, readOnly: true }

# Tokens and passwords, but no TLS: for a first look, not for real switches.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sentinel
resources:
  - ../../base
configMapGenerator:
  - name: sentinel-settings
    behavior: merge
    literals:
      - SENTINEL_INSECURE=true
patches:
  - target: { kind: HorizontalPodAutoscaler }
    patch: |
      - { op: replace, path: /spec/minReplicas, value: 1 }
      - { op: replace, path: /spec/maxReplicas, value: 2 }

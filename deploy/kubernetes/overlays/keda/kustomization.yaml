# Production, with workers scaled by the jobs that wait. Label the namespace of KEDA with sentinel/monitoring=true.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sentinel
resources:
  - ../production
  - scaled-object.yaml
patches:
  - target: { kind: HorizontalPodAutoscaler, name: worker }
    patch: "{ $patch: delete, apiVersion: autoscaling/v2, kind: HorizontalPodAutoscaler, metadata: { name: any } }"

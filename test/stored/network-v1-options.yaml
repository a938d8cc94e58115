formatVersion: 1
name: options
options: { maxTunnels: 2, metric: delay, disjointTunnels: true, backupsAvoidIngress: true, extraTunnels: false, moveUnaffected: true }
mirrorDemands: false
links:
  - { a: a, b: b, capacity: 10 Gbps, delay: 1 ms }
  - { a: b, b: c, capacity: 10 Gbps, delay: 2 ms }
  - { a: c, b: a, capacity: 10 Gbps, delay: 4 ms }
demands:
  - { from: a, to: b, rate: 1 Gbps }
  - { from: a, to: c, rate: 2 Gbps }
  - { from: b, to: c, rate: 3 Gbps }

# Demands that measurement leaves alone, among others.
formatVersion: 1
links:
  - { a: Oslo, b: Rome, capacity: 10 Gbps }
  - { a: Rome, b: Bern, capacity: 10 Gbps }
demands:
  - { from: Oslo, to: Rome, rate: 1 Gbps }
  - { from: Rome, to: Oslo, rate: 2 Gbps, fixed: true }
  - { from: Bern, to: Oslo, rate: 3 Gbps, fixed: false }

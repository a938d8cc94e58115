# The motivating example of the Sentinel paper (Fig. 1, Table II): 30 Gbit/s in thirds over three pinned tunnels.
# If R2--R1 fails, the backup R2, R3, R5, R1 holds the peak at 1.0, where rescaling would reach 1.5.
name: paper
protect: [switches]
switches: [R1, R2, R3, R4, R5, R6, R7]
links:
  - { a: R2, b: R1, capacity: 10 Gbps }
  - { a: R3, b: R2, capacity: 10 Gbps }
  - { a: R3, b: R5, capacity: 10 Gbps }
  - { a: R4, b: R3, capacity: 10 Gbps }
  - { a: R4, b: R5, capacity: 10 Gbps }
  - { a: R4, b: R7, capacity: 10 Gbps }
  - { a: R5, b: R1, capacity: 10 Gbps }
  - { a: R5, b: R6, capacity: 10 Gbps }
  - { a: R6, b: R1, capacity: 10 Gbps }
  - { a: R7, b: R1, capacity: 10 Gbps }
demands:
  - from: R4
    to: R1
    rate: 30 Gbps
    tunnels:
      - { via: [R4, R3, R2, R1], weight: 1 }
      - { via: [R4, R7, R1], weight: 1 }
      - { via: [R4, R5, R6, R1], weight: 1 }

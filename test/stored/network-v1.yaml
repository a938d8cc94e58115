# Every key of version 1 of the native format.
formatVersion: 1
name: every-key
switches:
  - name: "007"
    datapathId: 00:00:00:00:00:00:00:AB
    edge:
      - { prefix: 10.1.0.0/16, port: 100 }
      - { prefix: "2001:db8:1::/48" }
  - b
  - name: c
links:
  - { a: 007, b: b, capacity: 10 Gbps, reverseCapacity: 1 Gbps, delay: 250 us, aPort: 1, bPort: 2 }
  - { a: b, b: 007, capacity: 40 }
  - { a: b, b: c, name: satellite, capacity: 5 Mbit/s, oneWay: true }
demands:
  - from: 007
    to: c
    rate: 1.5
    tunnels:
      - { circuits: [007--b, satellite], weight: 3 }
      - { circuits: ["007--b#2", satellite], weight: 1 }
  - { from: b, to: c, rate: 500 kbps, tunnels: [{ via: [b, c] }] }

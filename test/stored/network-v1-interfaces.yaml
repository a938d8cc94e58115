# The keys of version 1 of the native format that name interfaces.
formatVersion: 1
switches:
  - name: Oslo
    edge:
      - { prefix: 10.1.0.0/16, interface: eth0 }
      - { prefix: 10.2.0.0/16, interface: eth0 }
  - Rome
links:
  - { a: Oslo, b: Rome, capacity: 10 Gbps, aInterface: eth1, bInterface: et-0/0/1 }

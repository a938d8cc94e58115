formatVersion: 1
switches:
  - name: Oslo
    datapathId: "0000000000000001"
    edge:
      - { prefix: 10.1.0.0/16, port: 100, interface: eth0, gateway: 10.1.0.1 }
      - { prefix: 2001:db8:1::/64, port: 100, interface: eth0, vlan: 20, gateway: "fe80::1" }
      - { prefix: 172.16.0.0/12, port: 100, interface: eth0, gateway: 10.1.0.1, nextHop: 10.1.0.254 }
  - name: Rome
    datapathId: "0000000000000002"
links:
  - { a: Oslo, b: Rome, capacity: 1 Gbps, aPort: 1, bPort: 1, aInterface: eth1, bInterface: eth1 }
  - a: Oslo
    b: Rome
    capacity: 1 Gbps
    aPort: 2
    bPort: 2
    encapsulation: vxlan
    aAddress: 192.0.2.1
    bAddress: 198.51.100.1
    key: 7

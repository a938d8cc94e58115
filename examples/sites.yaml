# Three offices, each with a gateway for IPv4 and IPv6. Try it: sentinel lab examples/sites.yaml --shell
name: sites
switches:
  - name: Oslo
    datapathId: "1"
    edge:
      - { prefix: 10.1.0.0/16, port: 100, interface: eth0, gateway: 10.1.0.1 }
      - { prefix: "2001:db8:1::/64", port: 100, interface: eth0, gateway: "2001:db8:1::1" }
  - name: Rome
    datapathId: "2"
    edge:
      - { prefix: 10.2.0.0/16, port: 100, interface: eth0, gateway: 10.2.0.1 }
      - { prefix: "2001:db8:2::/64", port: 100, interface: eth0, gateway: "2001:db8:2::1" }
  - name: Bern
    datapathId: "3"
    edge:
      - { prefix: 10.3.0.0/16, port: 100, interface: eth0, gateway: 10.3.0.1 }
      - { prefix: "2001:db8:3::/64", port: 100, interface: eth0, gateway: "2001:db8:3::1" }
links:
  - { a: Oslo, b: Rome, capacity: 10 Gbps, aPort: 1, bPort: 1, aInterface: eth1, bInterface: eth1 }
  - { a: Oslo, b: Bern, capacity: 10 Gbps, aPort: 2, bPort: 1, aInterface: eth2, bInterface: eth1 }
  - a: Rome
    b: Bern
    capacity: 1 Gbps
    aPort: 2
    bPort: 2
    encapsulation: vxlan
    aAddress: 192.0.2.2
    bAddress: 198.51.100.3
demands:
  - { from: Oslo, to: Rome, rate: 500 Mbps }
  - { from: Rome, to: Oslo, rate: 500 Mbps }

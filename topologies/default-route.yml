description: The edge router has a static default route to a provider that runs no RIP, and tells the others.
routers:
  office:
  edge:
    static: [{ to: 0.0.0.0/0, via: provider }]
    rip: { default-originate: true }
  provider:
    daemon: none
    loopback: 198.51.100.1
    static: [{ to: 10.0.0.0/8, via: edge }]
links:
  - office -- edge
  - { name: uplink, ends: { edge: { rip: false }, provider: }, subnet: 203.0.113.0/30 }
scenario:
  - converge
  - expect:
      routes:
        office: { 0.0.0.0/0: { via: edge, metric: 2 }, provider: absent, 203.0.113.0/30: absent }
      paths: [[office, edge, provider]]
      reachable: [office -> provider]
  - down: { link: uplink, end: provider }
  - converge
  - expect: { unreachable: [office -> provider] }
  - up: uplink
  - converge
  - expect: { reachable: [office -> provider] }

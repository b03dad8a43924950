description: A site's networks leave it as one prefix, with the best of their metrics, for as long as one is left.
routers:
  branch: { networks: [172.16.2.0/24] }
  border: { networks: [172.16.1.0/24] }
  isp: { rip: { default-originate: true } }
links:
  - branch -- border
  - ends: { border: { rip: { summary: [172.16.0.0/22] } }, isp: }
scenario:
  - converge
  - expect:
      routes:
        isp: { 172.16.0.0/22: { via: border, metric: 2 }, 172.16.1.0/24: absent, 172.16.2.0/24: absent }
      reachable: [isp -> 172.16.2.1]
      # border discards what falls in the summary's gaps, and does not send it back by its default route.
      loop: none
  - remove-network: { router: border, network: 172.16.1.0/24 }
  - converge
  - expect:
      routes:
        isp: { 172.16.0.0/22: { metric: 3 } }
  - remove-network: { router: branch, network: 172.16.2.0/24 }
  - converge
  - expect:
      routes:
        isp: { 172.16.0.0/22: none }

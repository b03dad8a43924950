description: A demand circuit gets each change across 30% loss, and says nothing while there is none.
defaults:
  rip: { demand-circuit: true, timers: { update: 3s, timeout: 30s } }
routers:
  hq: { networks: [192.168.1.0/24] }
  shop:
links:
  - { name: dialup, ends: [hq, shop], loss: 30% }
scenario:
  - converge
  - add-network: { router: hq, network: 192.168.2.0/24 }
  - remove-network: { router: hq, network: 192.168.1.0/24 }
  - converge
  - expect:
      routes:
        shop: { 192.168.1.0/24: none, 192.168.2.0/24: { via: hq } }
  # Idle, it needs no packet at all: nothing gets through for two timeouts, and no route is lost.
  - wait: 30s
  - cut: dialup
  - wait: 60s
  - expect:
      routes:
        shop: { 192.168.2.0/24: { via: hq } }
        hq: { shop: { via: shop } }

description: An offset steers traffic the long way round, and a filter keeps a network private until it is lifted.
routers:
  a:
  b:
  c:
    networks: [192.168.1.0/24, 192.168.99.0/24]
    rip: { filter: { out: { deny: [192.168.99.0/24] } } }
links:
  - a -- b
  - b -- c
  - ends: { a: { rip: { offset: { in: 3 } } }, c: }
scenario:
  - converge
  - expect:
      routes:
        a: { 192.168.1.0/24: { via: b, metric: 3 }, 192.168.99.0/24: absent }
        c: { a: { via: a, metric: 2 } }
  - set: { router: c, rip: { filter: {} } }
  - converge: 15s
  - expect: { reachable: [a -> 192.168.99.1] }
  # b now refuses it, so a is left with the direct link and its offset.
  - set: { router: b, rip: { filter: { in: { deny: [192.168.0.0/16] } } } }
  - converge
  - expect:
      routes:
        a: { 192.168.99.0/24: { via: c, metric: 5 } }
        b: { 192.168.99.0/24: none }

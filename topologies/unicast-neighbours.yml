description: On a shared LAN, a and b send their updates only to each other. c, which listens, learns nothing.
routers:
  a: { rip: { passive: true, neighbors: [10.0.0.2] } }
  b: { rip: { passive: true, neighbors: [10.0.0.1] } }
  c:
links:
  - ends: { a: 10.0.0.1/24, b: 10.0.0.2/24, c: 10.0.0.3/24 }
scenario:
  - converge
  - wait: 40s
  - expect:
      routes:
        a: { b: { via: b }, c: { via: c } }
        b: { a: { via: a } }
      tables:
        c: { c: connected, 10.0.0.0/24: connected }

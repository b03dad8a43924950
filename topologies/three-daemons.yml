description: A ring of ripbed, FRR and BIRD. A link fails, and each repairs its part. FRR allows --speed 6 at most.
defaults:
  rip: { auth: { mode: md5, secret: sesame } }
routers:
  a:
  b: { daemon: frr }
  c: { daemon: bird }
links: [a -- b, b -- c, c -- a]
scenario:
  - converge
  - down: b -- c
  - converge
  - expect:
      routes:
        b: { c: { via: a, hops: 2 } }
        c: { b: { via: a, hops: 2 } }
      reachable: [b -> c]
  - up: b -- c
  - down: a -- b
  - converge
  - expect:
      paths: [[a, c, b], [b, c, a]]
      reachable: [a -> b]

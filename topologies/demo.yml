description: The link from a to b fails, and RIP finds the way round through d and e.
routers: [a, b, c, d, e]
links: [a -- b, b -- c, a -- d, b -- e, c -- e, d -- e]
scenario:
  - converge
  - down: a -- b
  - converge: 60s
  - expect:
      paths: [[a, d, e, b]]
      reachable: [a -> b]

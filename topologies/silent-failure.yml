description: A link stops carrying packets, but keeps its carrier. BFD notices, where RIP alone would take three minutes.
defaults:
  rip: { profile: fast, bfd: { interval: 100ms, multiplier: 5 } }
routers: [a, b, c]
links: [a -- b, b -- c, c -- a]
scenario:
  - converge
  - cut: a -- b
  - converge: 2m
  - expect: { paths: [[a, c, b]] }
  - heal: a -- b
  - converge
  # b still hears a, but their session fails, so it stops using the link too.
  - cut: { link: a -- b, from: b }
  - converge: 2m
  - expect: { paths: [[b, c, a]] }

name: compare-protocols
description: Three failures of one network. Run it again with --daemon bird-ospf and with --daemon babeld.
routers: [a, b, c, d, e]
links: [a -- b, b -- c, a -- d, b -- e, c -- e, d -- e]
scenario:
  - converge

  # Both ends lose the carrier, so the repair starts at once.
  - down: a -- b
  - converge
  - expect: { paths: [[a, d, e, b]] }
  - up: a -- b
  - converge

  # The link stays up and carries nothing. Only a timer can notice that.
  - cut: a -- b
  - converge
  - expect: { paths: [[a, d, e, b]] }
  - heal: a -- b
  - converge

  - crash: b
  - converge
  - expect: { paths: [[a, d, e, c]], unreachable: [a -> b] }

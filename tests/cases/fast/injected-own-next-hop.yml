description: A host that names itself as the next hop looks like a `fast` router, so its first update is ignored.
routers: { a: { rip: { profile: fast } } }
hosts: [h]
links: [a -- h]
scenario:
  - inject: { from: h, routes: [{ to: 20.0.0.0/8, metric: 1, next-hop: 10.0.0.2 }] }
  - converge
  - expect: { routes: { a: { 20.0.0.0/8: none } } }

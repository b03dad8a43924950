description: a acknowledges nothing, so it learns nothing over the demand circuit, however many addresses that has.
defaults: { rip: { demand-circuit: true } }
routers: { a: { rip: { passive: true } }, b }
links: [{ ends: { a: { address: [10.0.0.1/24, 10.1.0.1/24] }, b: { address: [10.0.0.2/24, 10.1.0.2/24] } } }]
scenario:
  - converge
  - expect: { routes: { a: { b: none } } }

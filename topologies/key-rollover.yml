description: Two routers change keys in three moves, one router at a time, and no route is lost.
defaults:
  rip:
    timers: { update: 5s, timeout: 30s }
    auth: { mode: hmac-sha256, keys: [&old { id: 1, secret: autumn }] }
routers: [a, b]
links: [a -- b]
scenario:
  - converge
  # Both learn the new key, but still sign with the old.
  - set: { router: [a, b], rip: { auth: { mode: hmac-sha256, keys: [*old, &new { id: 2, secret: winter }] } } }
  # Each signs with the new. The holds are longer than the timeout, so a refused update would show.
  - set: { router: a, rip: { auth: { mode: hmac-sha256, keys: [*new, *old] } } }
  - converge: { within: 1s, hold: 35s }
  - set: { router: b, rip: { auth: { mode: hmac-sha256, keys: [*new, *old] } } }
  # Both forget the old.
  - set: { router: [a, b], rip: { auth: { mode: hmac-sha256, keys: [*new] } } }
  - converge: { within: 1s, hold: 35s }
  - expect: { reachable: [a -> b] }

description: After a loss, hold-down ignores longer ways for a minute. That keeps stale routes out, and sound ones too.
defaults:
  rip: { timers: { update: 10s, holddown: 60s } }
routers: [a, b, c]
links: [a -- b, b -- c, c -- a]
scenario:
  - converge
  - down: a -- b
  - wait: 30s
  - expect:
      routes:
        a: { b: poisoned, c: { via: c } }
        c: { b: { via: b } }
  - converge: { at-least: 60s }
  - expect:
      routes:
        a: { b: { via: c, hops: 2 } }

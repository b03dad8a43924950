description: A router that speaks both versions joins an old one to a new one. The old one gets only what fits without masks.
defaults:
  loopback: false
routers:
  old: { networks: [172.16.1.0/24], rip: { version: 1 } }
  both:
  new: { networks: [172.16.3.0/24, 172.16.4.0/26, 20.1.0.0/16] }
links:
  - { ends: { old: , both: { rip: { send: 1, receive: both } } }, subnet: 172.16.0.0/24 }
  - { ends: [both, new], subnet: 172.16.2.0/24 }
scenario:
  - converge
  - expect:
      routes:
        new: { 172.16.1.0/24: { via: both, hops: 2 } }
        old:
          172.16.3.0/24: { via: both, hops: 2 }
          172.16.4.0/26: absent
          172.16.4.0/24: absent
          20.0.0.0/8: { via: both, hops: 2 }
      reachable: [old -> 20.1.0.1]
      unreachable: [old -> 172.16.4.1]

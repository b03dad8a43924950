# Key 1 is at sequence 1000; the neighbour moves to key 2, whose sequence starts at 1 (RFC 4822 2.2).
routers:
  a: { rip: { auth: { mode: md5, keys: [{ id: 1, secret: old }, { id: 2, secret: new }] } } }
hosts: [peer]
links: [a -- peer]
scenario:
  - inject:
      {
        from: peer,
        hex: '02020000ffff0003002c0110000003e800000000000000000002000014000000ff0000000000000000000001ffff0001872b7c221d002a99d1feae9f39045725',
      }
  - inject:
      {
        from: peer,
        hex: '02020000ffff0003004002100000000100000000000000000002000014000000ff0000000000000000000001000200001e000000ff0000000000000000000001ffff00011503e00acc8fbe5af78b763dc8b68935',
      }
  - wait: 1s
  - expect: { routes: { a: { 30.0.0.0/8: { via: peer } } } }

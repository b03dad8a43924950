# Sequence 11 withdraws the neighbour's only route; then its sequence 10 arrives again (RFC 2082 3.2.2: only 0 or higher).
routers:
  a: { rip: { auth: { mode: md5, secret: old } } }
hosts: [peer]
links: [a -- peer]
scenario:
  - inject:
      &first {
        from: peer,
        hex: '02020000ffff0003002c01100000000a00000000000000000002000014000000ff0000000000000000000001ffff00016f9143aeab099b3fb91795567ea43827',
      }
  - inject:
      {
        from: peer,
        hex: '02020000ffff0003002c01100000000b00000000000000000002000014000000ff0000000000000000000010ffff00015bfb06e2ff500ccaf6b49a53c6548bd7',
      }
  - inject: *first
  - wait: 1s
  - expect: { routes: { a: { 20.0.0.0/8: none } } }

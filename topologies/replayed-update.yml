description: A signed update is recorded and sent again later. Its old sequence number gives it away.
routers:
  a:
    rip: { auth: { mode: md5, secret: sesame } }
# The host plays both parts: a neighbour that has the key, and whoever replays its packet.
hosts: [peer]
links: [a -- peer]
scenario:
  # Sequence 10 offers 20.0.0.0/8 and 30.0.0.0/8.
  - inject: &recorded
      from: peer
      hex: >
        02020000
        ffff0003 00400110 0000000a 00000000 00000000
        00020000 14000000 ff000000 00000000 00000001
        00020000 1e000000 ff000000 00000000 00000001
        ffff0001 6cb2fb34 ee0d8db5 c28eed26 5b889d7f
  - expect:
      routes:
        a: { 20.0.0.0/8: { via: peer }, 30.0.0.0/8: { via: peer } }
  # Sequence 11 withdraws 30.0.0.0/8.
  - inject:
      from: peer
      hex: >
        02020000
        ffff0003 00400110 0000000b 00000000 00000000
        00020000 14000000 ff000000 00000000 00000001
        00020000 1e000000 ff000000 00000000 00000010
        ffff0001 7444e1fc ecabdd57 1e58f9e1 7b6b0466
  - inject: *recorded
  - converge: 10s
  - expect:
      routes:
        a: { 20.0.0.0/8: { via: peer }, 30.0.0.0/8: poisoned }

# OSPFv2, by BIRD 2 or 3. It sends hellos at a third of `update`, which is OSPF's usual 10 s unless that is changed.
name: bird-ospf
protocol: other
command: [bird, -f, -c, '{{config}}', -s, /run/ripbed/bird.ctl]
config: bird-ospf.conf.liquid
honours: [timers, cost]
reload: SIGHUP

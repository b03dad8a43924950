# Babel, by babeld. It sends hellos at 2/15 of `update`, which is its usual 4 s unless that is changed.
name: babeld
protocol: other
command: [babeld, -c, '{{config}}', -I, '', -S, /run/ripbed/babel.state]
config: babeld.conf.liquid
honours: [timers]

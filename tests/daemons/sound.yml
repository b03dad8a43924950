# The same daemon with no fault.
name: sound
command: [node, faulty-ripd.js]
honours: [timers, cost, version, send, receive, auth, demand-circuit, redistribute]

# A RIP daemon that is right in all but one thing. The name of its router says which.
name: faulty
command: [node, faulty-ripd.js, '{{router}}']
honours: [timers, cost, version, send, receive, auth, demand-circuit, redistribute]

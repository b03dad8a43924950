# ripbed's own daemon, judged from outside as a stranger's would be.
name: wrapped
command: [node, ../../dist/ripbed-ripd.cjs, --config, '{{config}}']
reload: SIGHUP
honours:
  [
    cost,
    profile,
    updates,
    timers,
    network,
    infinity,
    max-paths,
    redistribute,
    default-originate,
    version,
    send,
    receive,
    split-horizon,
    auto-summary,
    summary,
    passive,
    neighbors,
    auth,
    filter,
    offset,
    demand-circuit,
  ]

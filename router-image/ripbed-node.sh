#!/bin/sh
# The main process of a router or host, named by its argument. It keeps the node's namespaces alive, and runs
# ./daemon each time the fabric writes a line to ./orders. So the daemon is a process of the node's own container.
# A user's image may have no programs at all. It comes with the two pipes, and this script then needs none.
set -e
[ -p /run/ripbed/reports ] || { mkdir -p /run/ripbed && mkfifo /run/ripbed/orders /run/ripbed/reports; }
exec 3<>/run/ripbed/orders 4<>/run/ripbed/reports
set +e

while read -r _ <&3; do
  # shellcheck source=/dev/null
  (. /run/ripbed/daemon) 2>&4 3<&- 4>&- &
  echo "ripbed-node: started $!" >&4
  wait $! 2>/dev/null
  echo "ripbed-node: exited $?" >&4
done

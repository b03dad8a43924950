#!/bin/sh
# The main process of a router or host, named by its argument. It keeps the node's namespaces alive, and runs
# ./daemon each time the fabric writes a line to ./orders. So the daemon is a process of the node's own container.
set -e
mkdir -p /run/ripbed
cd /run/ripbed
mkfifo orders reports
exec 3<>orders 4<>reports
set +e

while read -r _ <&3; do
  sh ./daemon 2>&4 3<&- 4>&- &
  echo "ripbed-node: started $!" >&4
  wait $! 2>/dev/null
  echo "ripbed-node: exited $?" >&4
done

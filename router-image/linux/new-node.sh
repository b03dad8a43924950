#!/bin/sh
# Prepares new network, mount, UTS and IPC namespaces that have their own /run, then runs a command in them.
# Usage: new-node.sh HOSTNAME REQUIRED OPTIONAL COMMAND...
# REQUIRED and OPTIONAL are lists of PATH=VALUE, for sysctls.
name=$1 required=$2 optional=$3
shift 3

set -e
for setting in $required; do echo "${setting#*=}" >"${setting%%=*}"; done

set +e
{
  for setting in $optional; do echo "${setting#*=}" >"${setting%%=*}"; done
  mount -n -t sysfs sysfs /sys
  hostname "$name"
} 2>/dev/null
exec "$@"

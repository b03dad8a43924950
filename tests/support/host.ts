// A lab as its host sees it.

import { openSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dockerEngine } from '#runtime/docker/engine.ts';

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Those that are alive. */
export const processes = () =>
  readdirSync('/proc')
    .map(Number)
    .filter(Number.isInteger)
    .map((pid) => ({
      pid,
      command: attempt(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8'))?.split('\0') ?? [],
      namespace: attempt(() => readlinkSync(`/proc/${pid}/ns/pid`)),
    }))
    .filter(({ command }) => command.length > 1);

/** The PID namespace of the lab that has this node, whose name must be unique on the machine. */
export function namespaceOf(node) {
  const found = processes().find(({ command }) => command[1]?.endsWith('ripbed-node.sh') && command[2] === node);
  // The kernel gives a dead namespace's number to the next new one, unless a descriptor keeps it.
  if (found) attempt(() => openSync(`/proc/${found.pid}/ns/pid`));
  return found?.namespace;
}

export const processesIn = (namespace) => processes().filter((each) => each.namespace === namespace);

export const containersOf = async (lab) =>
  (await dockerEngine()).docker.listContainers({ all: true, filters: { label: [`ripbed.lab=${lab}`] } });

/** A shell command that signals the daemon of the node in which it runs, or what else has `pattern` in its command. */
export const signalDaemon = (signal, pattern = 'ripbed-rip[d]') =>
  `for p in /proc/[0-9]*; do [ $p/ns/net -ef /proc/self/ns/net ] && grep -qa '${pattern}' $p/cmdline && kill -${signal} \${p#/proc/}; done; true`;

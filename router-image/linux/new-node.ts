import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import NEW_NODE from './new-node.sh';
import { MOUNT_PRIVATE_RUN } from './private-run.ts';
import { LINK_LOCAL_SYSCTLS, nodeSysctls, OPTIONAL_SYSCTLS, sysctlPath } from './sysctls.ts';

const settings = (sysctls: Record<string, string>): string =>
  Object.entries(sysctls)
    .map(([key, value]) => `${sysctlPath(key)}=${value}`)
    .join(' ');

/** Runs a command as a router or host, in namespaces of its own. */
export function spawnNode(
  name: string,
  { forwards, hasIpv6 }: { forwards: boolean; hasIpv6: boolean },
  command: readonly string[],
): ChildProcessByStdio<null, null, Readable> {
  const script = [
    'sh',
    '-c',
    MOUNT_PRIVATE_RUN + NEW_NODE,
    'new-node.sh',
    name,
    settings(nodeSysctls(forwards)),
    settings({ ...OPTIONAL_SYSCTLS, ...(hasIpv6 && LINK_LOCAL_SYSCTLS) }),
  ];
  return spawn('unshare', ['--net', '--mount', '--uts', '--ipc', ...script, ...command], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
}

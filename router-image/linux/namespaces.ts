// The namespaces that hold a whole lab. An ordinary user gets the necessary rights from a user namespace.

import { readIfExists } from './files.ts';
import { MOUNT_PRIVATE_RUN } from './private-run.ts';
import { signal } from './processes.ts';
import { readSysctl } from './sysctls.ts';

export const isRoot = (): boolean => process.getuid?.() === 0;

/** Arguments for `unshare`. The command is PID 1, and has its own /run for the names of the nodes' namespaces. */
export const inNewNamespaces = (command: readonly string[]): string[] => [
  ...(isRoot() ? [] : ['--user', '--map-root-user']),
  ...['--net', '--mount', '--pid', '--fork', '--kill-child', '--mount-proc'],
  ...['sh', '-c', `${MOUNT_PRIVATE_RUN}exec "$@"`, 'sh', ...command],
];

/** Arguments for `nsenter`. `holder` is the PID of that `unshare`, and `node` is a PID as the lab sees it. */
export function intoNode(holder: number, node: number, command: readonly string[]): string[] {
  const namespaces = `/proc/${holder}/ns`;
  return [
    ...(isRoot() ? [] : [`--user=${namespaces}/user`, '--preserve-credentials']),
    ...[`--mount=${namespaces}/mnt`, `--pid=${namespaces}/pid_for_children`],
    ...['nsenter', '--target', String(node), '--net', '--mount', '--uts', '--ipc'],
    ...['sh', '-c', 'cd "$1" 2>/dev/null; shift; exec "$@"', 'sh', process.cwd(), ...command],
  ];
}

/** Killing PID 1 ends the namespace, and `unshare` exits only when that is done. */
export function killInit(holder: number): void {
  const children = readIfExists(`/proc/${holder}/task/${holder}/children`);
  const init = children === undefined ? holder : Number.parseInt(children);
  if (init > 0) signal(init, 'SIGKILL');
}

const USER_NAMESPACE_SYSCTLS = [
  { key: 'kernel.apparmor_restrict_unprivileged_userns', forbids: '1', allows: '0' },
  { key: 'kernel.unprivileged_userns_clone', forbids: '0', allows: '1' },
  { key: 'user.max_user_namespaces', forbids: '0', allows: '15000' },
];

/** The setting that would allow user namespaces, if a sysctl forbids them. */
export function sysctlForUserNamespaces(): string | undefined {
  const found = USER_NAMESPACE_SYSCTLS.find(({ key, forbids }) => readSysctl(key) === forbids);
  return found && `${found.key}=${found.allows}`;
}

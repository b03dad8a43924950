// The processes of the lab, through /proc. Any of them may exit at any moment.

import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { readIfExists } from './files.ts';

export const processIds = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

/** The fields of /proc/PID/stat from the third on: the state, the parent, and so forth. */
function statusOf(pid: number): string[] | undefined {
  const stat = readIfExists(`/proc/${pid}/stat`);
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

export const commandLineOf = (pid: number): string[] => readIfExists(`/proc/${pid}/cmdline`)?.split('\0') ?? [];

/** Stopped by a signal such as SIGSTOP. */
export const isStopped = (pid: number): boolean => statusOf(pid)?.[0]?.toUpperCase() === 'T';

/** How many are running or waiting for a core. */
export const busyProcesses = (): number =>
  processIds().filter((pid) => ['R', 'D'].includes(statusOf(pid)?.[0] ?? '')).length;

/** Children, their children, and so on. */
export function descendantsOf(ancestor: number): number[] {
  const parents = processIds().map((pid) => [pid, Number(statusOf(pid)?.[1])] as const);
  const family = new Set([ancestor]);
  for (const member of family) for (const [pid, parent] of parents) if (parent === member) family.add(pid);
  return [...family].slice(1);
}

/** The processes that have this `NAME=value` in their environment. */
export const processesWith = (variable: string): number[] =>
  processIds().filter((pid) => readIfExists(`/proc/${pid}/environ`)?.split('\0').includes(variable));

export function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // It has exited by itself.
  }
}

/** Undefined once the process has exited, even if nobody has reaped it. */
export function startTimeOf(pid: number): string | undefined {
  const status = statusOf(pid);
  return status?.[0] === 'Z' ? undefined : status?.[19];
}

/**
 * Keeps these processes and their future children from interrupting others when they wake up. On a crowded machine each
 * then gets more done in a turn, with warm caches. It does nothing if util-linux's `chrt` is missing.
 */
export function scheduleInBatches(pids: readonly number[]): Promise<void> {
  const script = 'for pid; do chrt --batch --pid 0 "$pid" || exit; done';
  return new Promise((resolve) => execFile('sh', ['-c', script, 'sh', ...pids.map(String)], () => resolve()));
}

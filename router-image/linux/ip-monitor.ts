import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { onLines } from './lines.ts';

export interface MonitorListener {
  onLine(line: string): void;
  /** The kernel dropped events, so any state built from them must be read again. */
  onOverflow(): void;
  onExit(): void;
}

interface LinkLine {
  name: string;
  flags: string[];
}

/** The kernel lowers this to net.core.rmem_max. */
const RECEIVE_BUFFER = 64 * 2 ** 20;

/** Starts `ip OPTIONS monitor OBJECTS`, and resolves once no further event can be missed. */
export async function startMonitor(options: string[], objects: string[], listener: MonitorListener): Promise<void> {
  const args = ['-oneline', '-rcvbuf', String(RECEIVE_BUFFER), ...options, 'monitor', ...objects];
  let current: ChildProcessWithoutNullStreams | undefined;

  const start = async (): Promise<void> => {
    const child = (current = spawn('ip', args, { env: { ...process.env, LC_ALL: 'C', TZ: 'UTC' } }));
    await once(child, 'spawn').catch(() => {
      throw new Error('cannot run `ip`; install iproute2');
    });
    onLines(child.stdout, (line) => child === current && listener.onLine(line));
    onLines(child.stderr, (line) => child === current && line.includes('No buffer space') && restart());
    while (child === current && !isSubscribed(child)) await new Promise((resolve) => setTimeout(resolve, 2));
    child.once('exit', () => child === current && listener.onExit());
  };
  // The kernel reports an overflow first, then delivers the stale events, and silently drops new ones until all are
  // read. Only a new socket is sure to be consistent with the state that is read again.
  const restart = (): void => {
    current?.kill();
    start().then(
      () => listener.onOverflow(),
      () => listener.onExit(),
    );
  };
  await start();
}

/** A process's first netlink socket is listed under its PID, with the groups that it has joined. */
function isSubscribed({ pid, exitCode, signalCode }: ChildProcessWithoutNullStreams): boolean {
  if (exitCode !== null || signalCode !== null) throw new Error('`ip monitor` exited; ripbed needs the ip of iproute2');
  return new RegExp(`^\\S+ +0 +${String(pid)} +0*[1-9a-f]`, 'm').test(readFileSync('/proc/self/net/netlink', 'utf8'));
}

/**
 * Reads `3: eth0@if4: <BROADCAST,UP> mtu 1500 qdisc noqueue`. Ignores a bridge's events about its ports, which have no
 * qdisc.
 */
export function parseLinkLine(line: string): LinkLine | undefined {
  const [, name, flags] = /^(?:Deleted )?\d+: ([^@: ]+)\S* <([^>]*)>.* qdisc /.exec(line) ?? [];
  if (name === undefined || flags === undefined) return undefined;
  return { name, flags: flags.split(',') };
}
